import type { Channel } from "../widgets/channel.js";

/** What the dashboard's scripts share. */
export interface Page extends Pick<Channel, "send" | "on"> {
  /** The component's parameters, by name. */
  model: any;
  root: HTMLElement;
  /** Aborted when the component goes. */
  signal: AbortSignal;
}
