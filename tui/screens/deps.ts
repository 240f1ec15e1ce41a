// These are slow to load, so nothing outside this folder imports it except on demand.
export {
  Box,
  type Key as InkKey,
  render,
  type RenderOptions,
  Text,
  useInput,
  usePaste,
  useWindowSize,
} from "npm:ink@8.0.0";
// @ts-types="npm:@types/react@19.3.4"
export { createElement, type ReactElement, useSyncExternalStore } from "npm:react@19.3.1";
export { default as asciichart } from "npm:asciichart@1.5.25";
