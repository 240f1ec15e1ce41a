/**
 * Teaches `columns.ts` the widths of all of Unicode. That takes 30 ms, so the command line imports
 * this only once a report turns out to need it.
 */
import stringWidth from "npm:string-width@8.3.0";
import { measureWideTextBy } from "./columns.ts";

measureWideTextBy(stringWidth);
