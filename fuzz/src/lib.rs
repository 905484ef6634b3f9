//! What every reader's target checks: no panic, and what was read is solved alike once written and read again.

use soprel::{
    Budget, Probability, Problem,
    io::{self, Content, Format, Limits, Reader},
    tree::BuildOptions,
};

fn budget() -> Budget {
    Budget::new().with_work_limit(300_000).with_memory_limit(200 << 20)
}

/// Both sides of each must be within a relative 1e-11.
pub fn assert_close(a: Probability, b: Probability) {
    for (a, b) in [(a.value(), b.value()), (a.complement(), b.complement())] {
        assert!((a - b).abs() <= 1e-11 * a.max(b) + 1e-300, "{a:e} against {b:e}");
    }
}

fn content(inputs: &[&[u8]], format: Option<Format>) -> Option<Content> {
    let reader =
        Reader::new().with_budget(&budget()).with_limits(Limits::new().with_expansion(100_000));
    let mut reader = format
        .into_iter()
        .fold(reader, Reader::with_format)
        .with_default_probability(Probability::HALF);
    inputs.iter().try_for_each(|&input| reader.add_stream("input", input)).ok()?;
    if format == Some(Format::Table) {
        reader = reader.with_format(Format::List);
        reader.add_text("products", "a b\nb c").ok()?;
    }
    Some(reader.finish_any().ok()?.0)
}

fn probabilities(content: &mut Content) -> Vec<Option<Probability>> {
    let solve = |problem: Problem<'_>| soprel::solve(problem, &budget()).ok()?.exact().ok();
    match content {
        Content::Formula(formula) => vec![solve((&*formula).into())],
        Content::Network(network) => {
            network.set_all_terminals();
            vec![solve((&*network).into()).filter(|_| !network.has_directed_link())]
        }
        Content::Model(model) => {
            let tree = model.build_with(&BuildOptions::new().with_budget(&budget()));
            let options = soprel::ask::UncertaintyOptions::new().with_samples(2);
            let vary = |top| drop(soprel::ask::uncertainty(top, &options, &budget()));
            let mut tops: Vec<_> = tree.iter().flat_map(|tree| tree.tops()).collect();
            // A written model may list its tops in another order.
            tops.sort_by_key(|top| top.name().to_owned());
            tops.into_iter()
                .take(4)
                .inspect(|&top| vary(top))
                .map(|top| solve(top.into()))
                .collect()
        }
        _ => Vec::new(),
    }
}

/// Reads an input in a format, or in the one that it appears to have.
pub fn read(input: &[u8], format: Option<Format>) {
    // SAPHIRE's files mean most together, so an input may be several.
    let are_several = matches!(format, Some(Format::Saphire | Format::SaphireJson));
    let inputs: Vec<&[u8]> = input.split(|&byte| are_several && byte == 1).collect();
    let Some(mut first) = content(&inputs, format) else { return };
    let (mut text, mut table) = (Vec::new(), Vec::new());
    let written = match &first {
        Content::Formula(formula) => io::write(formula, Format::List, &mut text)
            .and_then(|()| io::write(formula, Format::Table, &mut table)),
        Content::Model(model) if format == Some(Format::GateText) => {
            io::write_model(model, Format::GateText, &mut text)
        }
        Content::Model(model)
            if format == Some(Format::Galileo) && input.len().is_multiple_of(2) =>
        {
            io::write_model(model, Format::Ftrex, &mut text)
        }
        Content::Model(model) => io::write_model(model, Format::Mef, &mut text),
        Content::Network(network) => io::write_network(
            network,
            if input.len().is_multiple_of(2) { Format::Gml } else { Format::GraphMl },
            &mut text,
        ),
        _ => return,
    };
    let expected = probabilities(&mut first);
    if written.is_ok() && expected.iter().any(Option::is_some) && text.len() + table.len() < 10_000
    {
        let inputs = [&text[..], &table[..]];
        let again = content(&inputs[..if table.is_empty() { 1 } else { 2 }], None);
        let found = probabilities(&mut again.unwrap_or_else(|| {
            panic!("cannot read back:\n{}", String::from_utf8_lossy(&inputs.concat()))
        }));
        assert_eq!(found.len(), expected.len());
        found
            .into_iter()
            .zip(expected)
            .filter_map(|(a, b)| a.zip(b))
            .for_each(|(a, b)| assert_close(a, b));
    }
}
