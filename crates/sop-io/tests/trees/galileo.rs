use sop_core::Probability;

use super::*;

fn at(text: &str, time: f64) -> Probability {
    let tree = model(text).build_with(&strict().with_mission_time(time)).unwrap();
    TreeEngine::new().solve(&tree, &Budget::new()).unwrap()[0].solution().exact().unwrap()
}

#[test]
fn statements_come_in_any_order_and_only_the_top_counts() {
    let text = "// a tree\n\"G'\" vot2 B C D; unused and B C;\nB prob = 0.5; /* two\nlines */ C prob=0.5 dorm=3;\n\
        D prob=.5 repl=1;\ntoplevel \"T\";\nT 1of2 \"G'\"\n  A;\nA prob=0.25;";
    assert_results(&model(text).build().unwrap(), &[("T", 0.625, None)]);
}

/// The references are from the closed forms, in decimal arithmetic of 400 digits.
#[test]
fn both_sides_of_each_law_are_accurate_and_survive_open_psa() {
    for (law, time, value, complement) in [
        ("lambda=0.5", 2.0, 0.6321205588285577, 0.36787944117144233),
        ("lambda=4 phases=3", 0.8, 0.6200962589216269, 0.3799037410783731),
        ("lambda=1e-6 phases=3", 1.0, 1.6666654166671666e-19, 1.0),
        ("lambda=4 phases=3", 20.0, 1.0, 5.921717403520807e-32),
        ("lambda=1 phases=200", 190.0, 0.2433474271006238, 0.7566525728993762),
        ("rate=4 shape=4", 2.0, 0.06058693718652421, 0.9394130628134758),
        ("mean=0.5 stddev=1", 0.8, 0.23479584748776783, 0.7652041525122322),
        ("mean=3 stddev=0.3", 1.0, 7.619853024160525e-24, 1.0),
        ("mean=-1 stddev=0.3", 8.0, 1.0, 5.076286785585548e-25),
        ("mean=0 stddev=1", 0.0, 0.0, 1.0),
    ] {
        let text = format!("toplevel A;\nA {law};");
        for text in [written(&model(&text), Format::Mef), text] {
            let found = at(&text, time);
            assert!(
                is_close(found.value(), value) && is_close(found.complement(), complement),
                "{law} at {time}: {found}"
            );
        }
        // What other tools see.
        let stand_in = written(&model(&format!("toplevel A;\nA {law};")), Format::Mef)
            .replace("type=\"soprel\"", "");
        let text = stand_in.replace(
            "<model-data>",
            "<define-gate name=\"g\"><event name=\"A\"/></define-gate><model-data>",
        );
        assert!((at(&text, time).value() - value).abs() < 1e-13, "{law} at {time}");
    }
}

#[test]
fn an_edited_stand_in_counts() {
    let text = written(&model("toplevel A;\nA lambda=2 phases=1;"), Format::Mef);
    assert!(is_close(
        at(&text.replace("<float value=\"2.0\"", "<float value=\"3.0\""), 1.0).complement(),
        (-3_f64).exp()
    ));
}

#[test]
fn what_is_dynamic_or_unclear_is_refused_even_away_from_the_top() {
    for (statement, part) in [
        ("X pand<= A B;", "`pand<` gate, which is dynamic"),
        ("X por-incl A B;", "`por-incl` gate, which is dynamic"),
        ("X wsp A B;", "`wsp`"),
        ("X seq A B;", "`seq`"),
        ("X mutex A B;", "`mutex`"),
        ("X pdep=0.4 A B;", "`pdep` gate, which is dynamic"),
        ("X 2insp4 A B;", "dynamic"),
        ("X xor A B;", "static ones"),
        ("X 2of3 A B;", "should have 3 inputs"),
        ("X lambda=1 repair=1;", "`repair`"),
        ("X lambda=1 cov=0.9;", "`cov`"),
        ("X laambda=1;", "`laambda`"),
        ("X lambda=1 prob=0.5;", "a law is"),
        ("X lambda=x;", "not a number"),
        ("X and A B\nY prob=1;", "`;` missing"),
        ("X and A B", "cut short"),
        ("X and A Z;", "`Z` is not defined"),
        ("param x;", "`param`"),
        ("toplevel A;", "one `toplevel`"),
    ] {
        let line = if statement.contains('\n') { "line 3" } else { "line 2" };
        assert_refused(
            &[&format!("toplevel T; T or A B; A prob=0.5; B prob=0.5;\n{statement}")],
            &[line, part],
        );
    }
}
