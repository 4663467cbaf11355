// Starts `stratego lsp` for Stratego documents and grammars, and `stratego dap` to debug them.

const { debug, DebugAdapterExecutable, workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = (context) => {
  const settings = workspace.getConfiguration("stratego");
  const createDebugAdapterDescriptor = () => new DebugAdapterExecutable(settings.get("path"), ["dap"]);
  context.subscriptions.push(debug.registerDebugAdapterDescriptorFactory("stratego", { createDebugAdapterDescriptor }));
  const server = { command: settings.get("path"), args: ["lsp"] };
  client = new LanguageClient("stratego", "Stratego", server, {
    documentSelector: [
      { scheme: "file", language: "stratego" },
      { scheme: "untitled", language: "stratego" },
      { scheme: "file", pattern: "**/*.{sdf,sdf3}" },
    ],
    initializationOptions: { include: settings.get("include") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
