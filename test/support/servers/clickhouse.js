export default function startClickHouse() {}
