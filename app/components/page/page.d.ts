/** What the dashboard's scripts share. Messages are objects with a `type`. */
export interface Page {
  /** The component's model: its parameters, by name. */
  model: any;
  root: HTMLElement;
  /** Aborted when the component goes. */
  signal: AbortSignal;
  send(type: string, details?: object): void;
  on(type: string, listener: (details: any) => void): void;
}
