export interface Message {
  type: string;
  [name: string]: any;
}

/** One of the journal's. */
export interface Entry {
  message: Message;
  /** The number of the first ping that was sent after it. */
  n?: number;
  key?: unknown;
  /** Whether it has yet to be sent. */
  isWaiting?: () => boolean;
}

/** What the dashboard's scripts share. */
export interface Page {
  /** The component's model: its parameters, by name. */
  model: any;
  root: HTMLElement;
  /** Aborted when the component goes. */
  signal: AbortSignal;
  /** Send a message, which is done again if the connection turns out to be lost. */
  send(type: string, details?: object): void;
  on(type: string, listener: (details: any) => void): void;
}
