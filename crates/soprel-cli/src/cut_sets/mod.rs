//! `soprel cut-sets`. There can be billions of sets, so each is printed as it is found.

mod printing;
mod summary;

use std::io::{self, IsTerminal, Write};

use soprel::{Budget, CutSetOptions, CutSets, Error, Meter, Probabilities, Stop, TreeEngine};

use crate::{
    arguments::CutSetArguments,
    failure::{Failure, check_output, tell},
    limits::Limits,
    model::{self, Need, Subject},
    progress::ProgressLine,
    report::{self, JsonStream},
};
use printing::{Listed, Rating};
use summary::Summary;

/// The search for the sets may use this part of a result's time, so that they can still be printed.
const FOR_SEARCHING: f64 = 0.85;

type Listing<'a> = Box<dyn Iterator<Item = Result<Listed, Stop>> + 'a>;

pub(crate) fn run(arguments: &CutSetArguments) -> Result<(), Failure> {
    let common = &arguments.common;
    let need = match arguments.cutoff.is_some()
        || arguments.coverage.is_some()
        || arguments.is_ranking()
    {
        true => Need::All,
        false if arguments.max_order.is_some() => Need::Any,
        false => Need::None,
    };
    let limits = Limits::start(&common.limits);
    let subject = model::load(&common.model, need, &limits)?.map_err(Error::from)?;
    arguments.tree.check_for(&subject, true)?;
    if arguments.cuts && matches!(subject, Subject::Compiled(_)) {
        return Err(Failure::Usage("--cuts needs a network itself, not its circuit"));
    } else if arguments.cuts && !matches!(subject, Subject::Network(_)) {
        return Err(Failure::Usage("--cuts is for networks"));
    }
    // On one terminal, a progress line would be torn up by the sets.
    let progress =
        if io::stdout().is_terminal() { ProgressLine::hidden() } else { ProgressLine::default() };
    let budget = || limits.remaining(subject.memory_size(), &progress);
    let (names, probabilities) = subject.variables();
    let (labels, options) = (report::labels(&subject), options(arguments));

    let mut first_stop = None;
    let mut output = io::BufWriter::with_capacity(1 << 16, io::stdout().lock());
    let mut json = JsonStream::default();
    if arguments.csv {
        check_output(printing::write_csv_header(&subject, arguments, &mut output))?;
    }
    for (position, (&label, problem)) in labels.iter().zip(subject.problems()).enumerate() {
        // Only with a cut-off does a result gain from a part of the time. Most need far less than an even share.
        let part = if need == Need::None {
            1.0
        } else {
            FOR_SEARCHING / ((labels.len() - position) as f64).sqrt()
        };
        let part_of_budget = || limits.part(part, subject.memory_size(), &progress);
        let mut summary = Summary::new(label, kind(&subject, arguments));
        let described =
            soprel::truncated_cut_sets(problem, &options, &part_of_budget()).and_then(|found| {
                summary.describe(&found, problem, arguments, &part_of_budget).map(|()| found)
            });
        let (found, mut stop) = match described {
            Err(Error::Stopped(stop)) => (None, Some(stop)),
            other => (Some(other?), summary.stop),
        };
        let listing = match found.as_ref().filter(|_| !arguments.is_counting()) {
            Some(found) => {
                listing(found.sets(), summary.count.is_some(), probabilities, arguments, &budget)?
            }
            None => Box::new(std::iter::empty()),
        };
        let listing = listing.map_while(|found| found.map_err(|cause| stop = Some(cause)).ok());
        let written = if common.json {
            printing::write_json(&summary, listing, arguments, names, &mut json, &mut output)
                .and_then(|()| write!(output, r#","exact":{}}}"#, stop.is_none()))
        } else if found.is_none() {
            Ok(())
        } else if arguments.csv {
            summary.tell_notes(arguments);
            summary
                .loss_lines()
                .iter()
                .for_each(|line| tell("note", format_args!("{label}: {line}")));
            printing::write_csv(&summary, listing, arguments, &subject, &mut output)
        } else {
            summary.tell_notes(arguments);
            printing::write_text(
                &summary,
                listing,
                arguments,
                labels.len() == 1,
                names,
                &mut output,
            )
        };
        if written.is_err() {
            return check_output(written);
        }
        first_stop = first_stop.or(stop);
    }
    check_output(json.end(&mut output).and_then(|()| output.flush()))?;
    let consequence =
        if arguments.loss { "sets or figures are missing" } else { "sets are missing" };
    first_stop.map_or(Ok(()), |stop| Err(Failure::Stopped(stop, consequence)))
}

fn options(arguments: &CutSetArguments) -> CutSetOptions {
    let options = CutSetOptions::new()
        .with_prime_implicants(arguments.prime_implicants)
        .with_cuts(arguments.cuts)
        .with_all_sets(arguments.left_out)
        .with_most_products(arguments.common.model.max_products)
        .with_tree_engine(arguments.tree.applied_to(TreeEngine::new()));
    let options = arguments.cutoff.into_iter().fold(options, CutSetOptions::with_cutoff);
    let options = arguments.max_order.into_iter().fold(options, CutSetOptions::with_max_order);
    let options =
        arguments.most_probable.into_iter().fold(options, CutSetOptions::with_most_probable);
    arguments.coverage.into_iter().fold(options, CutSetOptions::with_coverage)
}

fn kind(subject: &Subject, arguments: &CutSetArguments) -> &'static str {
    match subject {
        Subject::Network(_) if arguments.cuts => "minimal cuts",
        _ if subject.is_of_success() => "minimal paths",
        _ if arguments.prime_implicants => "prime implicants",
        _ => "minimal cut sets",
    }
}

/// `are_all` says whether these are all sets that pass the cut-offs, so that their sum gives the shares.
fn listing<'a>(
    sets: &'a CutSets,
    are_all: bool,
    probabilities: &Probabilities,
    arguments: &CutSetArguments,
    budget: &dyn Fn() -> Budget,
) -> Result<Listing<'a>, Error> {
    if !arguments.is_ranking() {
        let mut meter = Meter::start(&budget());
        return Ok(Box::new(
            sets.iter().map(move |set| meter.tick(4 * set.len() + 1).map(|()| (set, None))),
        ));
    }
    let ranked = sets
        .rare_event(probabilities, &budget())
        .and_then(|sum| Ok((sum, sets.most_probable(probabilities, &budget())?)));
    let (sum, ranked) = match ranked {
        Err(Error::Stopped(stop)) => return Ok(Box::new(std::iter::once(Err(stop)))),
        other => other?,
    };
    let rated = move |(set, probability)| {
        (
            set,
            Some(Rating {
                probability,
                share: are_all.then(|| if sum > 0.0 { probability / sum } else { 0.0 }),
            }),
        )
    };
    Ok(Box::new(
        ranked
            .take(arguments.most_probable.unwrap_or(usize::MAX))
            .map(move |found| found.map(rated)),
    ))
}
