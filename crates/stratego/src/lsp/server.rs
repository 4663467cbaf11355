//! The session with an editor: its start and end, and which function answers which request.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::{Value, json};
use stratego_driver::pipeline::{Options, on_large_stack};

use super::client::Client;
use super::diagnostics::PublishedDiagnostics;
use super::transport::Transport;
use super::workspace::Workspace;
use super::{
    completion, folding, formatting, hover, navigation, quick_fixes, rename, semantic_tokens, signature_help, symbols,
};

/// How long typing must pause before the text is checked.
const TYPING_PAUSE: Duration = Duration::from_millis(100);
/// How often an idle server looks whether files have changed, and whether the editor is still there.
const POLLING_INTERVAL: Duration = Duration::from_secs(2);
const WATCHED_FILES: &str = "**/*.{str,str2,r,meta,sdf,sdf3,def,strbc,toml}";

/// Serves one editor on standard input and output, until it says to exit or `editor_process` ends.
pub fn serve(options: Options, editor_process: Option<i32>) -> Result<(), String> {
    stratego_driver::standard_library()?;
    let mut transport = Transport::start();
    let client = initialize(&mut transport).ok_or("no editor began a session")?;
    // An editor outside our container has a process id that means nothing here.
    let editor_process = editor_process.or(client.process).filter(|&id| is_running(id));
    let workspace = Workspace::new(client, options);
    let mut server = Server { transport, workspace, published: PublishedDiagnostics::default(), editor_process };
    let was_shut_down = on_large_stack(|| server.run());
    if was_shut_down { Ok(()) } else { Err("the editor left without asking the server to shut down".into()) }
}

fn initialize(transport: &mut Transport) -> Option<Client> {
    loop {
        match transport.receive(Duration::MAX).ok()? {
            Message::Request(request) if request.method == request::Initialize::METHOD => {
                let server = json!({ "name": "stratego", "version": env!("CARGO_PKG_VERSION") });
                let result = json!({ "capabilities": capabilities(), "serverInfo": server });
                transport.send(Response::new_ok(request.id, result));
                return Some(Client::new(&request.params));
            }
            Message::Request(request) => {
                transport.send(error_response(request.id, ErrorCode::ServerNotInitialized, "send `initialize` first"));
            }
            Message::Notification(notification) if notification.method == notification::Exit::METHOD => return None,
            Message::Notification(_) | Message::Response(_) => {}
        }
    }
}

fn capabilities() -> Value {
    json!({
        "textDocumentSync": { "openClose": true, "change": lsp_types::TextDocumentSyncKind::INCREMENTAL, "save": {} },
        "codeActionProvider": { "codeActionKinds": [lsp_types::CodeActionKind::QUICKFIX] },
        "completionProvider": {},
        "definitionProvider": true,
        "documentFormattingProvider": true,
        "documentHighlightProvider": true,
        "documentSymbolProvider": true,
        "foldingRangeProvider": true,
        "hoverProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "semanticTokensProvider": { "legend": semantic_tokens::legend(), "full": true },
        "signatureHelpProvider": { "triggerCharacters": ["(", ",", "|"] },
        "workspaceSymbolProvider": true,
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

struct Server {
    transport: Transport,
    workspace: Workspace,
    published: PublishedDiagnostics,
    editor_process: Option<i32>,
}

impl Server {
    /// Returns whether the editor asked to shut down before it left.
    fn run(&mut self) -> bool {
        let (mut must_publish, mut is_shut_down) = (false, false);
        loop {
            match self.transport.receive(if must_publish { TYPING_PAUSE } else { POLLING_INTERVAL }) {
                Ok(Message::Request(request)) if is_shut_down => {
                    self.transport.send(error_response(
                        request.id,
                        ErrorCode::InvalidRequest,
                        "the server has shut down",
                    ));
                }
                Ok(Message::Request(request)) if request.method == request::Shutdown::METHOD => {
                    (must_publish, is_shut_down) = (false, true);
                    self.transport.send(Response::new_ok(request.id, ()));
                }
                Ok(Message::Request(request)) => {
                    must_publish |= self.workspace.notice_changes_on_disk();
                    let bug = error_response(request.id.clone(), ErrorCode::InternalError, "a bug in the server");
                    let response = catch_panic(|| self.answer(request));
                    self.transport.send(response.unwrap_or(bug));
                }
                Ok(Message::Notification(it)) if it.method == notification::Exit::METHOD => return is_shut_down,
                Ok(Message::Notification(it)) => must_publish |= !is_shut_down && self.apply(it).is_some(),
                Ok(Message::Response(_)) => {}
                Err(RecvTimeoutError::Timeout) if self.editor_process.is_none_or(is_running) => {
                    if std::mem::take(&mut must_publish) || (!is_shut_down && self.workspace.notice_changes_on_disk()) {
                        self.publish_diagnostics();
                    }
                }
                Err(_) => return is_shut_down,
            }
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        macro_rules! route {
            (always { $($kind:ident => $answer:path,)* } or_refuse { $($refusable:ident => $try_answer:path,)* }) => {
                match request.method.as_str() {
                    $(request::$kind::METHOD => self.reply::<request::$kind>(request, |w, p| Ok($answer(w, p))),)*
                    $(request::$refusable::METHOD => self.reply::<request::$refusable>(request, $try_answer),)*
                    method => {
                        let message = format!("`{method}` is not supported");
                        error_response(request.id, ErrorCode::MethodNotFound, &message)
                    }
                }
            };
        }
        route! {
            always {
                CodeActionRequest => quick_fixes::quick_fixes,
                Completion => completion::complete,
                DocumentHighlightRequest => navigation::highlights,
                DocumentSymbolRequest => symbols::in_document,
                FoldingRangeRequest => folding::folding_ranges,
                GotoDefinition => navigation::definition,
                HoverRequest => hover::hover,
                References => navigation::references,
                SemanticTokensFullRequest => semantic_tokens::semantic_tokens,
                SignatureHelpRequest => signature_help::signature_help,
                WorkspaceSymbolRequest => symbols::in_workspace,
            }
            or_refuse {
                Formatting => formatting::format,
                PrepareRenameRequest => rename::prepare,
                Rename => rename::rename,
            }
        }
    }

    fn reply<R: request::Request>(
        &mut self,
        request: Request,
        answer: fn(&mut Workspace, R::Params) -> Result<R::Result, String>,
    ) -> Response {
        match serde_json::from_value(request.params).map(|parameters| answer(&mut self.workspace, parameters)) {
            Ok(Ok(result)) => Response::new_ok(request.id, result),
            Ok(Err(reason)) => error_response(request.id, ErrorCode::RequestFailed, &reason),
            Err(error) => error_response(request.id, ErrorCode::InvalidParams, &error.to_string()),
        }
    }

    /// `None` if nothing has changed.
    fn apply(&mut self, message: Notification) -> Option<()> {
        use notification::{
            DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument,
            DidOpenTextDocument, DidSaveTextDocument, Initialized,
        };
        fn read<N: notification::Notification>(message: Notification) -> Option<N::Params> {
            serde_json::from_value(message.params).inspect_err(|error| eprintln!("bad {}: {error}", N::METHOD)).ok()
        }
        let workspace = &mut self.workspace;
        match message.method.as_str() {
            DidOpenTextDocument::METHOD => workspace.open(read::<DidOpenTextDocument>(message)?.text_document),
            DidChangeTextDocument::METHOD => workspace.edit(read::<DidChangeTextDocument>(message)?),
            DidCloseTextDocument::METHOD => workspace.close(&read::<DidCloseTextDocument>(message)?.text_document.uri),
            DidChangeWorkspaceFolders::METHOD => {
                workspace.change_folders(read::<DidChangeWorkspaceFolders>(message)?.event);
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => workspace.reload(),
            Initialized::METHOD if workspace.client.can_watch_files => {
                let options = json!({ "watchers": [{ "globPattern": WATCHED_FILES }] });
                let watch =
                    json!({ "id": "watch", "method": DidChangeWatchedFiles::METHOD, "registerOptions": options });
                let method = request::RegisterCapability::METHOD.into();
                self.transport.send(Request::new(0.into(), method, json!({ "registrations": [watch] })));
                return None;
            }
            _ => return None,
        }
        Some(())
    }

    fn publish_diagnostics(&mut self) {
        for update in catch_panic(|| self.published.updates(&mut self.workspace)).unwrap_or_default() {
            self.transport.send(Notification::new(notification::PublishDiagnostics::METHOD.into(), update));
        }
    }
}

fn error_response(id: RequestId, code: ErrorCode, message: &str) -> Response {
    Response::new_err(id, code as i32, message.into())
}

/// A bug that one text brings out should not end the session. The panic's message goes to the editor's log.
fn catch_panic<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

#[cfg(unix)]
fn is_running(process: i32) -> bool {
    // Without a signal, `kill` only looks the process up.
    process > 0 && nix::sys::signal::kill(nix::unistd::Pid::from_raw(process), None) != Err(nix::errno::Errno::ESRCH)
}

#[cfg(not(unix))]
fn is_running(_: i32) -> bool {
    false
}
