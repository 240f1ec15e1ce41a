export { Command, CommanderError, Option } from "npm:commander@15.1.0";
