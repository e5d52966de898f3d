// Where a worker thread starts. The build joins all that it imports into this one file.
export { perform as default } from './runner.js';
