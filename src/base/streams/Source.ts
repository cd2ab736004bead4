/** A stream of messages. It does nothing until it is given a listener, and returns the function that unsubscribes. */
export type Source<Message> = (listener: (message: Message) => void) => () => void;
