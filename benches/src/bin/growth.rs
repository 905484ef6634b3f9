//! Prints how reading and solving grow, for generated files of about 2.3 MB and of ten times that.

use std::error::Error;

use soprel::{
    Budget, Probability, Problem,
    io::{Content, Reader},
};
use soprel_benches::best_seconds;

/// The size of the largest real model that we have.
const USUAL_BYTES: usize = 2_300_000;

/// A file of so many items.
type Generator = fn(usize) -> String;

fn each(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

/// The two ends of a link in a strip of triangles.
fn ends(link: usize) -> (usize, usize) {
    (link / 2, link / 2 + 1 + link % 2)
}

fn fault_tree(count: usize) -> String {
    let gates = each(count, |n| {
        let (left, right, next) = (2 * n, 2 * n + 1, n + 1);
        let below = if right <= count {
            format!(r#"<gate name="g{left}"/><gate name="g{right}"/>"#)
        } else if left <= count {
            format!(r#"<gate name="g{left}"/>"#)
        } else {
            String::new()
        };
        let own = format!(r#"<basic-event name="e{n}"/><basic-event name="f{next}"/>"#);
        format!(
            "<define-gate name=\"g{n}\"><atleast min=\"2\">{below}{own}</atleast></define-gate>\n"
        )
    });
    let events = each(count, |n| {
        let event = |name: String| {
            format!(
                "<define-basic-event name=\"{name}\"><float value=\"0.01\"/></define-basic-event>\n"
            )
        };
        event(format!("e{n}")) + &event(format!("f{}", n + 1))
    });
    format!(
        "<opsa-mef><define-fault-tree name=\"t\">\n{gates}{events}</define-fault-tree></opsa-mef>"
    )
}

const FILES: [(&str, Generator); 9] = [
    ("DIMACS", |count| {
        format!("p dnf {} {count}\n", count + 1) + &each(count, |n| format!("{n} {} 0\n", n + 1))
    }),
    ("list", |count| each(count, |n| format!("pump{n} pump{}\n", n + 1))),
    ("expression", |count| each(count, |n| format!("pump{n}*pump{} +\n", n + 1)) + "valve"),
    ("cut-set table", |count| {
        "Rank,Probability,Cut set\n".to_owned()
            + &each(count, |n| format!("{n},1e-4,pump{n} pump{}\n", n + 1))
    }),
    ("SCRAM report", |count| {
        let event = |n: usize| format!(r#"<basic-event name="pump{n}"/>"#);
        let products = each(count, |n| {
            format!("<product order=\"2\">{}{}</product>\n", event(n), event(n + 1))
        });
        format!("<sum-of-products name=\"top\">\n{products}</sum-of-products>")
    }),
    ("Open-PSA", fault_tree),
    ("edge list", |count| {
        "source,target\n".to_owned() + &each(count, |n| format!("n{},n{}\n", ends(n).0, ends(n).1))
    }),
    ("GML", |count| {
        let nodes = each(count / 2 + 3, |n| format!("node [ id {} ]\n", n - 1));
        let links =
            each(count, |n| format!("edge [ source {} target {} ]\n", ends(n).0, ends(n).1));
        format!("graph [\n{nodes}{links}]")
    }),
    ("GraphML", |count| {
        let nodes = each(count / 2 + 3, |n| format!("<node id=\"{}\"/>\n", n - 1));
        let links =
            each(count, |n| format!("<edge source=\"{}\" target=\"{}\"/>\n", ends(n).0, ends(n).1));
        format!("<graphml><graph edgedefault=\"undirected\">\n{nodes}{links}</graph></graphml>")
    }),
];

fn read(text: &str) -> Result<Content, Box<dyn Error>> {
    let mut reader = Reader::new().with_default_probability(Probability::new(0.01)?);
    reader.add_text("generated", text)?;
    Ok(reader.finish_any()?.0)
}

fn solving_seconds(content: Content) -> Result<f64, Box<dyn Error>> {
    let time = |problem: Problem<'_>| {
        soprel::solve(problem, &Budget::new())?.exact()?;
        Ok(best_seconds(|| soprel::solve(problem, &Budget::new())))
    };
    match content {
        Content::Formula(formula) => time((&formula).into()),
        Content::Model(model) => time(model.build()?.tops().next().ok_or("no top")?.into()),
        Content::Network(mut network) => {
            network.set_all_terminals();
            time((&network).into())
        }
        _ => Err("an unknown kind of content".into()),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    println!("| file | items | reading, ms | at 10 times, ms | solving, ms | at 10 times, ms |");
    println!("|---|--:|--:|--:|--:|--:|");
    for (name, generate) in FILES {
        let count = USUAL_BYTES / (generate(20_000).len() / 20_000) / 1000 * 1000;
        let (mut reading, mut solving) = (Vec::new(), Vec::new());
        // An odd count gives the last node of a network a link.
        for text in [count + 1, 10 * count + 1].map(generate) {
            reading.push(format!("{:.0}", 1e3 * best_seconds(|| read(&text))));
            solving.push(format!("{:.0}", 1e3 * solving_seconds(read(&text)?)?));
        }
        println!("| {name} | {count} | {} | {} |", reading.join(" | "), solving.join(" | "));
    }
    Ok(())
}
