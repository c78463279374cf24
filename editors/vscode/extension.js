const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const command = workspace.getConfiguration("slick").get("command");
  const documentSelector = [{ language: "slick" }, { language: "slicktest" }];
  client = new LanguageClient("slick", "Slick", { command, args: ["lsp"] }, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
