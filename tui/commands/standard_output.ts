import { fileFailure, type InputError } from "../../lib/front_end.ts";

/** The system's errors for a disk that takes no more. */
const NO_ROOM = ["ENOSPC", "EDQUOT", "EFBIG"];

/**
 * The error to show if a write found no room. Files name themselves when they fail, so a bare error
 * of this kind comes from standard output.
 */
export function standardOutputFailure(error: unknown): InputError | undefined {
  const { code = "" } = (error ?? {}) as { code?: string };
  return NO_ROOM.includes(code) ? fileFailure("write", "standard output", error) : undefined;
}
