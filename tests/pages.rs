//! `report` and `draw`, and the LaTeX of other commands, compiled by pdflatex.

use std::process::Command;

use rayon::prelude::*;

use crate::program::{library, sojourn, sojourn_on};

const MOST_PAGES: usize = 14;

/// Every name has signs that mean something in one of the formats. Two clocks outlast each other.
const ODD: &str = r##"{"title": "=a_b % & # \\ <b> \"q\"", "start": "=x_%", "labels": {"down": ["<b>&#\\\""]},
    "transitions": [{"from": "=x_%", "to": "busy", "rate": "lambda"},
    {"from": "busy", "to": "=x_%", "clock": "g"}, {"from": "busy", "to": "<b>&#\\\"", "rate": "lambda"},
    {"from": "<b>&#\\\"", "to": "busy", "clock": "g"}]}"##;

/// Compiles `source`, which must stay between the margins, and gives its number of pages.
fn pages(name: &str, source: &str) -> usize {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("page.tex"), source).unwrap();
    let mut command = Command::new("pdflatex");
    command.args(["-interaction=nonstopmode", "-halt-on-error", "page.tex"]).current_dir(&folder);
    let output = command.output().expect("pdflatex is installed");
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && !log.contains("Overfull"), "{name}: {log}");
    let count = log.split("page.pdf (").nth(1).and_then(|rest| rest.split(' ').next());
    count.unwrap().parse().unwrap()
}

#[test]
fn every_report_compiles_and_fits_its_pages() {
    library().par_iter().for_each(|model| {
        let count = pages(model, &sojourn(&["report", model]).ok());
        assert!(count <= MOST_PAGES, "{model} has {count} pages");
    });
}

#[test]
fn fragments_fit_a_plain_article() {
    library().par_iter().for_each(|model| {
        let body = ["solve", "explain"].map(|it| sojourn(&[it, model, "--format=latex"]).ok()).concat();
        let head = r"\documentclass{article}\usepackage{amsmath,amssymb,array,booktabs,graphicx,longtable}";
        pages(model, &format!("{head}\n\\begin{{document}}\n{body}\\end{{document}}\n"));
    });
}

#[test]
fn a_report_has_the_sweep_and_sensitivity_and_keeps_odd_names_as_text() {
    let folder = tempfile::tempdir().unwrap();
    let report = |file: &str| {
        let path = folder.path().join(file);
        let values = ["--set=lambda=1", "--set=g=exponential(2)", "--over=lambda=0.1:3:0.1"];
        sojourn_on(ODD, &[&["report", "-", "-o", path.to_str().unwrap()], &values[..]].concat())
            .ok();
        std::fs::read_to_string(path).unwrap()
    };
    pages("odd names", &report("odd.tex"));
    let html = report("odd.html");
    assert!(html.contains("&lt;b&gt;") && !html.contains("<b>"));
    // The mean is (2 lambda + mu)/lambda^2.
    for part in
        ["<svg", "Transition probabilities", "Numerical results", ">220<", "Sensitivity", "rate of"]
    {
        assert!(html.contains(part), "{part}");
    }
}

#[test]
fn what_cannot_be_derived_is_still_drawn_and_reported() {
    let endless = r#"{"start": "a", "labels": {"down": ["c"]}, "transitions": [
        {"from": "a", "to": "b", "clock": "f"}, {"from": "b", "to": "a", "clock": "f"},
        {"from": "a", "to": "b", "clock": "g"}, {"from": "b", "to": "c", "clock": "g"}]}"#;
    assert_eq!(sojourn_on(endless, &["solve", "-", "mttf"]).code, Some(2));
    let dot = sojourn_on(endless, &["draw", "-"]).ok();
    assert_eq!(dot.lines().filter(|line| line.contains("->") && line.contains("label")).count(), 4);
    let outcome = sojourn_on(endless, &["report", "-"]);
    assert!(outcome.stderr.contains("the report leaves out `mttf`"), "{}", outcome.stderr);
    assert!(outcome.ok().contains("tikzpicture"));
}

#[test]
fn a_diagram_is_written_in_the_format_of_its_name_and_never_over_the_model() {
    let folder = tempfile::tempdir().unwrap();
    let path = |file: &str| folder.path().join(file).to_str().unwrap().to_owned();
    let model = path("model.dot");
    std::fs::write(&model, ODD).unwrap();
    for (file, mark) in
        [("a.svg", "<svg"), ("a.png", "PNG"), ("a.dot", "digraph"), ("a.tex", "tikz")]
    {
        sojourn_on(ODD, &["draw", "-", "--graph=flow", "--output", &path(file)]).ok();
        assert!(String::from_utf8_lossy(&std::fs::read(path(file)).unwrap()).contains(mark));
    }
    assert_eq!(pages("diagram", &std::fs::read_to_string(path("a.tex")).unwrap()), 1);
    for file in [model.clone(), path("a.pdf")] {
        assert_eq!(sojourn(&["draw", &model, "--output", &file]).code, Some(2));
    }
    assert_eq!(std::fs::read_to_string(model).unwrap(), ODD);
}

#[test]
fn text_that_a_format_cannot_show_gets_a_warning() {
    let model = r#"{"start": "в работе", "labels": {"down": ["故障"]}, "let": {"दर": 2},
        "transitions": [{"from": "в работе", "to": "故障", "rate": "दर*速率"}]}"#;
    let folder = tempfile::tempdir().unwrap();
    let warnings = |command: &str| {
        let words = command.split(' ').map(|it| it.replace('@', folder.path().to_str().unwrap()));
        let words: Vec<String> = words.collect();
        let outcome = sojourn_on(model, &words.iter().map(String::as_str).collect::<Vec<_>>());
        assert_eq!(outcome.code, Some(0), "{command}: {}", outcome.stderr);
        outcome.stderr
    };
    for (command, text) in [
        ("solve - mttf --format=latex", "`速率`"),
        ("explain - --format=latex", "`в работе`"),
        ("report -", "`в работе`"),
        ("sensitivity - --set=速率=1 --format=latex", "`दर`"),
        ("sweep - mttf --over=速率=1,2 --format=latex", "`速率`"),
        ("sweep - mttf --over=速率=1,2 --plot=@/a.tex", "`速率`"),
        ("sweep - mttf --over=速率=1,2 --plot=@/a.png", "`速率`"),
        ("draw - --output=@/a.tex", "`故障`"),
        ("draw - --output=@/a.png", "`故障`"),
    ] {
        let said = warnings(command);
        assert!(said.contains(text) && said.contains("SVG"), "{command}: {said}");
    }
    for command in ["solve - mttf", "draw - --output=@/a.svg", "report - --output=@/a.html"] {
        assert_eq!(warnings(command), "", "{command}");
    }
}

/// A unit with a busy repairer, a counted repair, a cost, and a definition that only a claim uses.
const COSTED: &str = r#"{"start": "ok", "labels": {"down": ["failed"], "busy": ["failed"], "idle": ["ok"]},
    "let": {"lambda": "2*nu", "profit": "K*availability - average(cost)", "A": "1/lambda", "nu": 0.25},
    "transitions": [{"from": "ok", "to": "worn", "rate": "lambda"}, {"from": "worn", "to": "failed", "rate": "mu"},
        {"from": "failed", "to": "ok", "clock": "g", "label": "repaired"}],
    "rewards": {"cost": [{"on": "repaired", "value": "c"}]},
    "claims": [{"ref": "7", "query": "mttf", "equals": "A + 1/mu"}]}"#;

#[test]
fn a_report_has_the_sections_of_a_paper() {
    let latex = sojourn_on(COSTED, &["report", "-"]).ok();
    let titles = latex.split("\\section{").skip(1).filter_map(|rest| rest.split('}').next());
    assert_eq!(
        titles.collect::<Vec<_>>().join("; "),
        "The system; Assumptions; Notation; Transition probabilities and mean sojourn times; \
         Mean time to system failure; Availability; Fractions of time; Frequencies; Rewards; \
         Profit; Claims"
    );
    let notation = latex.split("\\section{").nth(3).unwrap();
    for symbol in ["$g(s)$", r"$\bar{G}(t)$", r"$\mathrm{E}[T_{g}]$", "$p_{ij}$", r"$\mu$", "$A$"] {
        assert!(notation.contains(symbol), "{symbol} in {notation}");
    }
    for part in [
        r"{\lambda} &= 2 \nu",
        r"{\operatorname{Pr}(\text{busy})} &= 1 - A",
        r"&= K A - \text{average}(\text{cost})",
        r"Formula 7: $\mathrm{MTTF}$ = $\displaystyle \frac{1}{\lambda} + \frac{1}{\mu}$ holds",
        "Figure~2: ",
        "Table~2: Notation",
    ] {
        assert!(latex.contains(part), "{part} in {latex}");
    }
    assert!(!latex.contains("align*"), "an equation has no number");
    pages("costed", &latex);
}

#[test]
fn a_symbol_that_only_the_profit_has_is_in_the_notation() {
    let latex = sojourn_on(COSTED, &["report", "-"]).ok();
    let rows: Vec<&str> = latex.lines().filter(|it| it.contains("coefficient")).collect();
    assert!(matches!(rows[..], [row] if row.contains("{$K$} &")), "{rows:?}");
}

#[test]
fn a_sweep_leaves_the_derivation_in_symbols() {
    let values = ["--set=mu=4", "--set=g=exponential(3)", "--over=nu=1,2", "--query=mttf"];
    let latex = sojourn_on(COSTED, &[&["report", "-"], &values[..]].concat()).ok();
    let (derivation, numbers) = latex.split_once("Numerical results").unwrap();
    assert!(derivation.contains(r"q_{20}(s)} &= g(s)") && derivation.contains(r"\frac{1}{\mu}"));
    assert!(!derivation.contains("0.25") && !derivation.contains("exponential}"));
    // The mean is 1/(2 nu) + 1/mu.
    assert!(numbers.contains(r"$\mu$ = $4$") && numbers.contains("$1$ & $0.75$"), "{numbers}");

    let family = ["report", "graphs/osaki-m-out-of-n.json", "--set=n=3", "--set=m=2"];
    let values = ["--set=g=exponential(1)", "--over=lambda=1,2", "--query=mttf"];
    assert!(sojourn(&[&family[..], &values[..]].concat()).ok().contains("{m} &= 2"));
}

#[test]
fn a_dense_graph_has_its_results_by_cramers_rule() {
    let latex = sojourn(&["report", "graphs/kapur-flow-graph.json"]).ok();
    let found = latex.split(r"\begin{vmatrix} ").skip(1);
    let found: Vec<&str> = found.map(|it| it.split_once(r" \end").unwrap().0).collect();
    // Nothing leads back to point 0, and every point leads to each of 1 to 4.
    let matrix = |first: [&str; 5], s: &str| {
        let row = |i: usize| {
            let unit = |j: usize| if i == j { "1 - " } else { "-" };
            (1..5)
                .fold(first[i].to_owned(), |row, j| format!("{row} & {}p_{{{i}{j}}}({s})", unit(j)))
        };
        [0, 1, 2, 3, 4].map(row).join(r" \\ ")
    };
    let unit = ["1", "0", "0", "0", "0"];
    let into_down = ["0", "p_{15}(s)", "p_{25}(s)", "p_{35}(s)", "p_{45}(s)"];
    let times = [r"\xi_{0}", r"\xi_{1}", r"\xi_{2}", r"\xi_{3}", r"\xi_{4}"];
    assert_eq!(
        found,
        [matrix(into_down, "s"), matrix(unit, "s"), matrix(times, "0"), matrix(unit, "0")]
    );
}

#[test]
fn the_determinants_of_a_state_model_hold_each_probability_in_its_place() {
    let latex = sojourn(&["report", "graphs/kapur-warm-maintenance.json"]).ok();
    let (definitions, results) = latex.split_once(r"\begin{vmatrix} ").unwrap();
    let last = results.rsplit_once(r"\begin{vmatrix} ").unwrap().1.split_once(r" \end").unwrap().0;
    let up = [0, 1, 2, 4, 6, 7, 8, 10];
    let entry = |i: usize, j: usize| {
        let name = format!("p_{{{i}{}{j}}}", if i.max(j) < 10 { "" } else { "," });
        let is_defined = definitions.contains(&format!("{{{name}}} &"));
        if is_defined { format!("-{name}") } else { u8::from(i == j).to_string() }
    };
    assert_eq!(last, up.map(|i| up.map(|j| entry(i, j)).join(" & ")).join(r" \\ "));
    assert!(up.iter().all(|i| results.contains(&format!(r" \xi_{{{i}}} & "))));
}

#[test]
fn queries_are_typeset_as_they_are_written() {
    for (query, latex) in [
        ("mttf^2/(1 - availability)", r"\frac{\mathrm{MTTF}^{2}}{1 - \text{availability}}"),
        ("-c*(mu - (c - 1))", r"-c \left(\mu - \left(c - 1\right)\right)"),
        ("(mu^2)^c*2", r"\left(\mu^{2}\right)^{c} \cdot 2"),
        ("sum(k, 1, 2, k + c)*mu", r"\left(\sum_{k = 1}^{2} \left(k + c\right)\right) \mu"),
        ("mttf_given(busy)/mu*c", r"\frac{\text{mttf\_given}(\text{busy})\,c}{\mu}"),
        ("survival(g, 1e-3) + mean(g)", r"\bar{G}(1 \times 10^{-3}) + \mathrm{E}[T_{g}]"),
    ] {
        let shown = sojourn_on(COSTED, &["solve", "-", "--format=latex", "--", query]).ok();
        assert!(shown.contains(latex), "{query}: {shown}");
    }
}

/// What `command` writes to the SVG file that follows it.
fn svg(model: &str, command: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("figure.svg");
    sojourn_on(model, &[command, &[path.to_str().unwrap()]].concat()).ok();
    std::fs::read_to_string(path).unwrap()
}

#[test]
fn a_model_pins_its_states() {
    let pinned =
        |positions: &str| COSTED.replacen('{', &format!(r#"{{"positions": {positions},"#), 1);
    let figure = svg(&pinned(r#"{"ok": [0, 1], "worn": [0, 0]}"#), &["draw", "-", "-o"]);
    let centre =
        |circle: &str| [1, 3].map(|at| circle.split('"').nth(at).unwrap().parse::<f64>().unwrap());
    let [ok, worn] = [1, 2].map(|at| centre(figure.split("<ellipse").nth(at).unwrap()));
    assert!(ok[0] == worn[0] && ok[1] > worn[1], "{ok:?} {worn:?}");
    assert!(figure.contains(">worn<"), "the key has the names");
    for (positions, message) in [
        (r#"{"wron": [0, 0]}"#, "did you mean `worn`"),
        (r#"{"ok": [0, 0], "worn": [0, -0.0]}"#, "the same position"),
        (r#"{"ok": [0]}"#, "two numbers"),
    ] {
        let outcome = sojourn_on(&pinned(positions), &["draw", "-"]);
        assert!(outcome.code == Some(2) && outcome.stderr.contains(message), "{}", outcome.stderr);
    }
    let built =
        sojourn::ModelBuilder::flow_graph("a", "b").branch("a", "b", "x").position("b", 2.0, 1.5);
    let diagram = built.build().unwrap().draw(&sojourn::Options::new()).unwrap();
    assert!(diagram.to_dot().contains(r#"pos="2,-1.5!""#));
}

#[test]
fn a_down_state_that_would_tangle_the_diagram_is_repeated() {
    let model = sojourn::Example::named("kapur-warm-maintenance").unwrap();
    let figure = svg(model.text(), &["draw", "-", "-o"]);
    assert!(figure.contains("is drawn 4 times"));
    // The 34 transitions, and the start in the diagram and in its legend.
    assert_eq!(figure.matches("<polygon").count(), 36);
}

#[test]
fn a_plot_has_a_panel_for_each_scale() {
    let plot = |queries: &[&str]| {
        let values = ["--set=g=exponential(3)", "--over=mu=1:3:1", "--plot"];
        let figure = svg(COSTED, &[&["sweep", "-"], queries, &values[..]].concat());
        // One rectangle is the background.
        (
            figure.matches("<rect").count() - 1,
            figure.matches(">MTTF").count(),
            figure.contains(">1.5<"),
        )
    };
    assert_eq!(plot(&["mttf"]), (1, 1, false));
    assert_eq!(plot(&["mttf", "availability"]), (2, 1, false));
    assert_eq!(plot(&["mttf", "mtbf"]), (1, 2, false));
}

#[test]
fn a_formula_between_backticks_is_typeset() {
    let model = r#"{"description": "It fails at the rate `2*lambda^2`, in the state `up`.",
        "start": "up", "labels": {"down": ["out"]},
        "transitions": [{"from": "up", "to": "out", "rate": "2*lambda^2"}]}"#;
    let report = crate::program::sojourn_on(model, &["report", "-"]).ok();
    assert!(report.contains(r"at the rate $2 \lambda^{2}$, in the state up."), "{report}");
}
