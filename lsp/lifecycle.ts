import * as lsp from "vscode-languageserver";

/** A reader that passes on only what the protocol allows before `initialize` and after `shutdown`, and refuses the rest. */
export function followingLifecycle(reader: lsp.MessageReader, writer: lsp.MessageWriter): lsp.MessageReader {
  let phase: "new" | "running" | "shut down" = "new";
  const objectionTo = (method: string): { code: number; message: string } | undefined => {
    const { InvalidRequest, ServerNotInitialized } = lsp.ErrorCodes;
    if (method === "exit") return undefined;
    if (phase === "shut down") return { code: InvalidRequest, message: "The server has been shut down." };
    if (method === "initialize")
      return phase === "new" ? undefined : { code: InvalidRequest, message: "The server is already initialized." };
    return phase === "new" ? { code: ServerNotInitialized, message: "The server is not initialized yet." } : undefined;
  };
  const admits = (message: lsp.Message): boolean => {
    if (!lsp.Message.isRequest(message) && !lsp.Message.isNotification(message)) return true;
    const error = objectionTo(message.method);
    if (!lsp.Message.isRequest(message)) return !error;
    if (error) {
      const response: lsp.ResponseMessage = { jsonrpc: "2.0", id: message.id, error };
      writer.write(response).catch(() => undefined);
    } else if (message.method === "initialize") phase = "running";
    else if (message.method === "shutdown") phase = "shut down";
    return !error;
  };
  return {
    onError: reader.onError,
    onClose: reader.onClose,
    onPartialMessage: reader.onPartialMessage,
    listen: (callback) => reader.listen((message) => admits(message) && callback(message)),
    dispose: () => reader.dispose(),
  };
}
