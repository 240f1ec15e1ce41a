export { exportResults } from "./export_results.ts";
