//! Whether the expectations of a test hold.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use fxhash::FxHashMap;
use stratego_base::{Colour, Diagnostic, FileId, SourceMap};
use stratego_bytecode::Verified;
use stratego_command::{Captured, MachineFlags};
use stratego_frontend::NEEDS_ABSENT_LIBRARY;
use stratego_sdf::{Filters, ParseError, ParseOptions, Tree};
use stratego_term::{Heap, Term, parse_term};
use stratego_vm::{Machine, RunError};

use super::terms::{Parsed, matches, shown};
use super::{Argument, Body, Callee, Expectation, Expected, Miss, Outcome, Suite, Test};
use crate::flags::CompileFlags;
use crate::printing::Parsers;
use crate::project::{Language, Problems, Project};
use crate::time_limit::with_time_limit;
use crate::transformation::{self, ENTRY};

type Verdict<T = ()> = Result<T, Miss>;

/// Values that are made once, by whichever test first needs them.
type Shared<K, V> = Mutex<FxHashMap<K, Arc<OnceLock<Result<V, String>>>>>;

/// What all the `.spt` tests of a run share.
pub struct Judge<'a> {
    flags: &'a CompileFlags,
    machine: &'a MachineFlags,
    timeout: std::time::Duration,
    /// By the folder of a suite and the name in its header.
    languages: Shared<(PathBuf, Option<String>), Arc<Language>>,
    /// By the root of their language, as are the programs.
    parsers: Shared<PathBuf, Arc<Parsers>>,
    programs: Shared<(PathBuf, String, usize), Arc<Verified>>,
}

/// The text of one test, with the fixture around it.
struct Subject<'a> {
    suite: &'a Suite,
    language: &'a Language,
    text: &'a str,
    tree: Result<Tree<'a>, ParseError>,
    fragment: Range<usize>,
    selections: &'a [Range<usize>],
}

impl<'a> Judge<'a> {
    pub fn new(flags: &'a CompileFlags, machine: &'a MachineFlags, timeout: std::time::Duration) -> Self {
        let (languages, parsers, programs) = Default::default();
        Judge { flags, machine, timeout, languages, parsers, programs }
    }

    /// An expectation that does not hold counts for more than one that cannot be tried.
    pub fn run(&self, test: &Test) -> Verdict {
        let (suite, Body { fragment, expectations }) = (&*test.suite, test.body.as_ref().map_err(Clone::clone)?);
        if let [Expectation::Unsupported(needed), rest @ ..] = &expectations[..]
            && rest.iter().all(|it| matches!(it, Expectation::Unsupported(_)))
        {
            return Err(Miss::Skipped(format!("it needs {needed}")));
        }
        let language = self.language(suite, suite.language.as_ref())?;
        let (before, after) = suite.fixture.as_ref().map_or(("", ""), |(before, after)| (before, after));
        let text = format!("{before}{}{after}", fragment.text);
        let subject = Subject {
            suite,
            language: &language,
            text: &text,
            tree: self.parse(&language, suite.start_symbol.as_deref(), &text)?,
            fragment: before.len()..before.len() + fragment.text.len(),
            selections: &fragment.selections,
        };
        if expectations.is_empty() {
            return subject.tree().map(drop);
        }
        let misses: Vec<Miss> = expectations.iter().filter_map(|it| self.check(&subject, it).err()).collect();
        misses.into_iter().min_by_key(|miss| matches!(miss, Miss::Skipped(_))).map_or(Ok(()), Err)
    }

    fn check(&self, subject: &Subject, expectation: &Expectation) -> Verdict {
        match expectation {
            Expectation::Unsupported(needed) => Err(Miss::Skipped(format!("it needs {needed}"))),
            Expectation::ParseSucceeds => subject.unambiguous_tree().map(drop),
            Expectation::ParseFails => match &subject.tree {
                Ok(tree) => Err(contrast("a syntax error", &shown(tree.to_term(&mut Heap::new())))),
                Err(ParseError::TooLarge) => subject.tree().map(drop),
                Err(ParseError::Syntax(_) | ParseError::NoSuchStart { .. }) => Ok(()),
            },
            Expectation::ParseAmbiguous => match subject.tree()? {
                tree if tree.ambiguity().is_some() => Ok(()),
                tree => Err(contrast("an ambiguity", &shown(tree.to_term(&mut Heap::new())))),
            },
            Expectation::ParseTo(expected) => {
                let heap = &mut Heap::new();
                // A pattern can spell an ambiguity out.
                let tree =
                    if matches!(expected, Expected::Pattern(_)) { subject.tree() } else { subject.unambiguous_tree() };
                let parsed = Parsed::new(tree?, subject.text, heap);
                let expected = self.expected_term(subject, expected, heap)?;
                any(subject.terms(&parsed, None, heap)?.into_iter().map(|term| Ok(matches(expected, term)?)))
            }
            Expectation::Apply { callee, selection, outcome } => {
                let heap = &mut Heap::new();
                let count = subject.terms(&Parsed::new(subject.tree()?, subject.text, heap), *selection, heap)?.len();
                any((0..count).map(|index| self.apply(subject, callee, (*selection, index), outcome)))
            }
        }
    }

    /// Applies the callee to one of the terms of the fragment or of a selection, on a machine of its own.
    fn apply(&self, subject: &Subject, callee: &Callee, term: (Option<usize>, usize), outcome: &Outcome) -> Verdict {
        let language = subject.language;
        let (strategy, arguments, takes_source) = match callee {
            Callee::Strategy { name, arguments } => (name, &arguments[..], false),
            Callee::Action(name) => {
                let action = transformation::action(language, name)?;
                (&action.strategy, &[][..], action.takes_source)
            }
        };
        let program = self.program(language, strategy, arguments.len())?;
        let entry = program.entry(ENTRY).ok_or(format!("there is no strategy `{strategy}`"))?;
        let verdict = with_time_limit(self.timeout, self.machine.settings(), |settings| {
            let machine =
                &mut Machine::new(program, Captured::default().host(), settings).map_err(|it| it.to_string())?;
            let input = subject.input(callee, arguments, term, &mut machine.context().heap)?;
            let result = match (machine.apply(entry, input), outcome) {
                (Err(RunError::WithFailed { message, .. }), _) if message.contains(NEEDS_ABSENT_LIBRARY) => {
                    return Err(Miss::Skipped(message));
                }
                (Err(RunError::Failed(_) | RunError::WithFailed { .. }), Outcome::Fails) => return Ok(()),
                (Err(error), _) => return Err(format!("`{strategy}`: {error}\n").into()),
                (Ok(result), _) if matches!(callee, Callee::Action(_)) => {
                    result.as_tuple().map_or(result, |[_, it]| it)
                }
                (Ok(result), _) => result,
            };
            match outcome {
                Outcome::Succeeds => Ok(()),
                Outcome::Fails => Err(contrast("failure", &shown(result))),
                Outcome::Gives(it) => {
                    Ok(matches(self.expected_term(subject, it, &mut machine.context().heap)?, result)?)
                }
            }
        });
        let (verdict, timed_out) = verdict.map_err(|error| format!("the test could not be started: {error}\n"))?;
        verdict.map_err(|miss| match miss {
            _ if timed_out => Miss::Failed("no result within the time limit\n".into()),
            Miss::Failed(why) if language.has_analysis && !takes_source => Miss::Failed(format!(
                "{why}note:     it was given the parsed term, where Spoofax gives the analysed one\n"
            )),
            miss => miss,
        })
    }

    fn expected_term(&self, subject: &Subject, expected: &Expected, heap: &mut Heap) -> Verdict<Term> {
        match expected {
            Expected::Pattern(text) => term_of(text, heap),
            Expected::Fragment { language: name, text } => {
                let suite = subject.suite;
                let language = self.language(suite, name.as_ref().or(suite.language.as_ref()))?;
                let start = suite.start_symbol.as_deref().filter(|_| name.is_none() || *name == suite.language);
                let tree = self.parse(&language, start, text)?;
                let unparsed =
                    |error: ParseError| explain(&error.to_diagnostic(FileId::default(), text), "<expected>", text);
                Ok(tree.map_err(unparsed)?.to_term(heap))
            }
        }
    }

    fn language(&self, suite: &Suite, name: Option<&String>) -> Result<Arc<Language>, String> {
        let folder = suite.path.parent().unwrap_or(Path::new(""));
        once(&self.languages, (folder.into(), name.cloned()), || {
            let project = Project::find(&suite.path, &mut Problems::default());
            let found =
                name.map_or_else(|| project.language_for(None).cloned(), |name| project.language_named(name, folder));
            found.ok_or_else(|| {
                let language = name.map_or("a language".into(), |name| format!("the language `{name}`"));
                format!("cannot find {language}: no project with `metaborg.yaml` or `spoofaxc.cfg` near this file defines it\n")
            })
        })
    }

    /// The outer error is for a grammar that does not load.
    fn parse<'t>(
        &self,
        language: &Language,
        start: Option<&str>,
        text: &'t str,
    ) -> Verdict<Result<Tree<'t>, ParseError>> {
        let described = &language.project.language;
        let parsers =
            once(&self.parsers, described.root.clone(), || transformation::grammar(language).map(Parsers::new))?;
        let options = ParseOptions { start: start.or(described.start_symbol.as_deref()), filters: Filters::default() };
        Ok(parsers.with(|parser| parser.parse(text, &options)))
    }

    fn program(&self, language: &Language, strategy: &str, arity: usize) -> Result<Arc<Verified>, String> {
        let key = (language.project.language.root.clone(), strategy.into(), arity);
        once(&self.programs, key, || transformation::compile(language, strategy, arity, self.flags))
    }
}

impl Subject<'_> {
    fn tree(&self) -> Verdict<&Tree<'_>> {
        self.tree
            .as_ref()
            .map_err(|error| explain(&error.to_diagnostic(FileId::default(), self.text), "<fragment>", self.text))
    }

    fn unambiguous_tree(&self) -> Verdict<&Tree<'_>> {
        let tree = self.tree()?;
        let error = tree.ambiguity().map(|it| it.to_diagnostic(tree, FileId::default(), self.text));
        error.map_or(Ok(tree), |error| Err(explain(&error, "<fragment>", self.text)))
    }

    /// Those of a selection, or of the whole fragment.
    fn terms(&self, parsed: &Parsed, selection: Option<usize>, heap: &mut Heap) -> Verdict<Vec<Term>> {
        let Some(number) = selection else {
            let has_fixture = self.suite.fixture.is_some();
            return Ok(if has_fixture { parsed.terms_within(&self.fragment, heap) } else { vec![parsed.root] });
        };
        let range = self.selections.get(number.wrapping_sub(1)).ok_or(format!("there is no selection #{number}\n"))?;
        Ok(parsed.terms_within(&(self.fragment.start + range.start..self.fragment.start + range.end), heap))
    }

    /// What the entry of [`transformation::compile`] takes.
    fn input(
        &self,
        callee: &Callee,
        arguments: &[Argument],
        (selection, index): (Option<usize>, usize),
        heap: &mut Heap,
    ) -> Verdict<Term> {
        let parsed = Parsed::new(self.tree()?, self.text, heap);
        let mut term = self.terms(&parsed, selection, heap)?[index];
        if let Callee::Action(_) = callee {
            let folder = self.suite.path.parent().unwrap_or(Path::new(""));
            term = transformation::action_input(term, parsed.root, &self.suite.path, folder, heap);
        }
        let mut terms = vec![term];
        for argument in arguments {
            terms.push(match argument {
                Argument::Term(text) => term_of(text, heap)?,
                Argument::Selection(number) => self
                    .terms(&parsed, Some(*number), heap)?
                    .first()
                    .copied()
                    .ok_or(format!("selection #{number} holds no term\n"))?,
            });
        }
        Ok(heap.list(&terms))
    }
}

/// An expectation holds if it holds for any term of the fragment. Otherwise the first one is reported.
fn any(verdicts: impl Iterator<Item = Verdict>) -> Verdict {
    let mut first = None;
    for verdict in verdicts {
        match verdict {
            Ok(()) | Err(Miss::Skipped(_)) => return verdict,
            Err(miss) => _ = first.get_or_insert(miss),
        }
    }
    Err(first.unwrap_or_else(|| Miss::Failed("the fragment holds no term\n".into())))
}

fn once<K: Eq + std::hash::Hash, V: Clone>(
    shared: &Shared<K, V>,
    key: K,
    make: impl FnOnce() -> Result<V, String>,
) -> Result<V, String> {
    let cell = shared.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
    cell.get_or_init(make).clone()
}

fn term_of(text: &str, heap: &mut Heap) -> Verdict<Term> {
    Ok(parse_term(heap, text).map_err(|error| format!("`{text}` is not a term: {error}\n"))?)
}

fn contrast(expected: &str, found: &str) -> Miss {
    Miss::Failed(format!("expected: {expected}\nfound:    {found}\n"))
}

fn explain(error: &Diagnostic, name: &str, text: &str) -> Miss {
    let mut sources = SourceMap::new();
    sources.add(name, text);
    Miss::Failed(error.render(&sources, Colour::Off))
}
