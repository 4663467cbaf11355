//! The language server. This file speaks the protocol; the others answer its questions.

mod completion;
mod diagnostics;
mod imports;
mod navigation;
mod program;
mod protocol;
mod symbols;
mod workspace;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self as notify, Notification as _};
use lsp_types::request::{self as ask, Request as _};
use lsp_types::{
    CompletionOptions, HoverProviderCapability, OneOf, ServerCapabilities, TextDocumentSyncKind,
    TextDocumentSyncOptions, Uri,
};
use serde::Deserialize;
use serde_json::{Value, json};
use stratego_driver::pipeline::Options;

use diagnostics::Published;
use workspace::Workspace;

/// How long typing must pause before the text is checked.
const PAUSE: Duration = Duration::from_millis(100);

/// Serves one editor on standard input and output, until it says to exit.
pub fn serve(mut options: Options) -> Result<(), String> {
    stratego_driver::standard_library()?;
    let (connection, threads) = Connection::stdio();
    let (id, parameters) =
        connection.initialize_start().map_err(|error| format!("no editor began a session: {error}"))?;
    let start: Start = serde_json::from_value(parameters).unwrap_or_default();
    let folders = start.folders();
    let include = start.initialization_options.get("include").and_then(Value::as_array).into_iter().flatten();
    options.include.extend(include.filter_map(Value::as_str).map(PathBuf::from));
    let server_info = json!({ "name": "stratego", "version": env!("CARGO_PKG_VERSION") });
    let answer = json!({ "capabilities": capabilities(), "serverInfo": server_info });
    connection.initialize_finish(id, answer).map_err(|error| error.to_string())?;

    let mut server =
        Server { connection, workspace: Workspace::new(folders, options), published: Published::default() };
    let was_shut_down = server.run();
    drop(server);
    threads.join().map_err(|error| format!("cannot talk to the editor: {error}"))?;
    if was_shut_down { Ok(()) } else { Err("the editor left without asking the server to shut down".into()) }
}

/// The parts of `initialize` that matter here, so that nothing else in it can be in the way.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Start {
    root_uri: Option<Uri>,
    workspace_folders: Option<Vec<lsp_types::WorkspaceFolder>>,
    initialization_options: Value,
}

impl Start {
    fn folders(&self) -> Vec<PathBuf> {
        let listed = self.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        listed.chain(&self.root_uri).map(protocol::path_of).collect()
    }
}

fn capabilities() -> ServerCapabilities {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        save: Some(lsp_types::SaveOptions::default().into()),
        ..TextDocumentSyncOptions::default()
    };
    ServerCapabilities {
        text_document_sync: Some(sync.into()),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        hover_provider: Some(HoverProviderCapability::Simple(true)),
        completion_provider: Some(CompletionOptions::default()),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        ..ServerCapabilities::default()
    }
}

struct Server {
    connection: Connection,
    workspace: Workspace,
    published: Published,
}

impl Server {
    /// Returns whether the editor asked to shut down before it left.
    fn run(&mut self) -> bool {
        let (mut is_stale, mut is_shut_down) = (false, false);
        loop {
            let receiver = &self.connection.receiver;
            let message = if is_stale { receiver.recv_timeout(PAUSE) } else { receiver.recv().map_err(Into::into) };
            match message {
                Ok(Message::Request(request)) if is_shut_down => {
                    self.send(refusal(request.id, ErrorCode::InvalidRequest, "the server has shut down"));
                }
                Ok(Message::Request(request)) if request.method == ask::Shutdown::METHOD => {
                    (is_stale, is_shut_down) = (false, true);
                    self.send(Response::new_ok(request.id, ()));
                }
                Ok(Message::Request(request)) => {
                    let id = request.id.clone();
                    let response = survive(|| self.answer(request));
                    self.send(response.unwrap_or_else(|| refusal(id, ErrorCode::InternalError, "a bug in the server")));
                }
                Ok(Message::Notification(notice)) if notice.method == notify::Exit::METHOD => return is_shut_down,
                Ok(Message::Notification(notice)) => is_stale |= !is_shut_down && self.take_notice(notice).is_some(),
                Ok(Message::Response(_)) => {}
                Err(error) if error.is_timeout() => {
                    is_stale = false;
                    for update in survive(|| self.published.updates(&mut self.workspace)).unwrap_or_default() {
                        self.send(Notification::new(notify::PublishDiagnostics::METHOD.into(), update));
                    }
                }
                Err(_) => return is_shut_down,
            }
        }
    }

    fn answer(&mut self, request: Request) -> Response {
        match request.method.as_str() {
            ask::GotoDefinition::METHOD => self.reply::<ask::GotoDefinition>(request, navigation::definition),
            ask::References::METHOD => self.reply::<ask::References>(request, navigation::references),
            ask::DocumentHighlightRequest::METHOD => {
                self.reply::<ask::DocumentHighlightRequest>(request, navigation::highlights)
            }
            ask::HoverRequest::METHOD => self.reply::<ask::HoverRequest>(request, navigation::hover),
            ask::Completion::METHOD => self.reply::<ask::Completion>(request, completion::complete),
            ask::DocumentSymbolRequest::METHOD => {
                self.reply::<ask::DocumentSymbolRequest>(request, symbols::in_document)
            }
            ask::WorkspaceSymbolRequest::METHOD => {
                self.reply::<ask::WorkspaceSymbolRequest>(request, symbols::in_workspace)
            }
            method => refusal(request.id.clone(), ErrorCode::MethodNotFound, &format!("`{method}` is not supported")),
        }
    }

    fn reply<R: ask::Request>(
        &mut self,
        request: Request,
        answer: fn(&mut Workspace, R::Params) -> R::Result,
    ) -> Response {
        match serde_json::from_value(request.params) {
            Ok(parameters) => Response::new_ok(request.id, answer(&mut self.workspace, parameters)),
            Err(error) => refusal(request.id, ErrorCode::InvalidParams, &error.to_string()),
        }
    }

    /// `None` if nothing has changed.
    fn take_notice(&mut self, notice: Notification) -> Option<()> {
        fn read<N: notify::Notification>(notice: Notification) -> Option<N::Params> {
            serde_json::from_value(notice.params).inspect_err(|error| eprintln!("bad {}: {error}", N::METHOD)).ok()
        }
        match notice.method.as_str() {
            notify::DidOpenTextDocument::METHOD => {
                self.workspace.open(read::<notify::DidOpenTextDocument>(notice)?.text_document)
            }
            notify::DidChangeTextDocument::METHOD => {
                self.workspace.edit(read::<notify::DidChangeTextDocument>(notice)?)
            }
            notify::DidCloseTextDocument::METHOD => {
                self.workspace.close(&read::<notify::DidCloseTextDocument>(notice)?.text_document.uri)
            }
            notify::DidSaveTextDocument::METHOD | notify::DidChangeWatchedFiles::METHOD => self.workspace.reload(),
            _ => return None,
        }
        Some(())
    }

    /// If the editor has gone, the next read says so.
    fn send(&self, message: impl Into<Message>) {
        _ = self.connection.sender.send(message.into());
    }
}

fn refusal(id: lsp_server::RequestId, code: ErrorCode, message: &str) -> Response {
    Response::new_err(id, code as i32, message.into())
}

/// A bug that one text brings out should not end the session. The panic's message goes to the editor's log.
fn survive<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}
