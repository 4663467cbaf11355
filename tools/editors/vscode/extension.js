// Starts `stratego lsp` for Stratego documents.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const settings = workspace.getConfiguration("stratego");
  const server = { command: settings.get("path"), args: ["lsp"] };
  client = new LanguageClient("stratego", "Stratego", server, {
    documentSelector: ["file", "untitled"].map((scheme) => ({ scheme, language: "stratego" })),
    initializationOptions: { include: settings.get("include") },
    synchronize: { fileEvents: workspace.createFileSystemWatcher("**/*.{str,str2,r,meta,sdf,def,strbc}") },
  });
  return client.start();
};

exports.deactivate = () => client?.stop();
