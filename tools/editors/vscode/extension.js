// Starts `stratego lsp` for Stratego documents and grammars.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("stratego");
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
