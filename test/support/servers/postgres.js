export default function startPostgres() {}
