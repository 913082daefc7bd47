//! Diagrams and plots in each format.

mod support;

use resvg::tiny_skia::Pixmap;
use resvg::usvg::roxmltree;
use sojourn_page::{Diagram, Document, Math, Node, Plot, Scale};
use support::{HOSTILE, compile};

fn diagram() -> Diagram {
    let mut diagram = Diagram::new(HOSTILE);
    diagram.node(Node::up(HOSTILE).start(true).regenerative(true));
    diagram.node(Node::down("=1;").regenerative(false)).node(Node::plain("").sink(true));
    diagram.edge(HOSTILE, "=1;", Math::new("a/b", r"\frac{a}{b}")).edge(
        "=1;",
        "",
        Math::plain(HOSTILE),
    );
    diagram.edge("", "", Math::new("λ", "λ")).edge("", HOSTILE, Math::default());
    diagram
}

fn plot() -> Plot {
    let mut plot = Plot::new(HOSTILE, Math::new("lambda1", r"\lambda_1"));
    let points = (1..=10_000).map(|it| (f64::from(it) * 1e-7, 1.0 - f64::from(it) * 1e-9));
    plot.title(HOSTILE).x_scale(Scale::Logarithmic).series(HOSTILE, points);
    plot
}

#[test]
fn figures_compile_alone_and_fit_a_document() {
    let mut chain = Diagram::new("");
    for node in 0..250 {
        chain.edge(&format!("state {node}"), &format!("state {}", node + 1), Math::plain("a"));
    }
    assert_eq!(compile("diagram", &diagram().to_latex().unwrap()), 1);
    assert_eq!(compile("chain", &chain.to_latex().unwrap()), 1);
    assert_eq!(compile("plot", &plot().to_latex()), 1);
    let mut document = Document::new("");
    document
        .diagram(&diagram(), HOSTILE)
        .unwrap()
        .diagram(&chain, "")
        .unwrap()
        .plot(&plot(), HOSTILE);
    compile("figures", &document.to_latex());
    assert_eq!(document.to_html().matches("<svg").count(), 3);
    assert_eq!(document.to_text(), "");
}

#[test]
fn names_stay_text_in_svg() {
    for svg in [diagram().to_svg().unwrap(), plot().to_svg()] {
        let tree = roxmltree::Document::parse(&svg).unwrap();
        let texts = tree.descendants().filter(|it| it.is_text()).filter_map(|it| it.text());
        let start = HOSTILE.lines().next().unwrap();
        assert_eq!(texts.filter(|text| text.starts_with(start)).count(), 3);
    }
}

#[test]
fn names_stay_text_in_dot() {
    let dot = Diagram::new("").node(Node::down(r#"<a> &lt; "\N\"#).regenerative(false)).to_dot();
    assert!(
        dot.contains(r#"n0 [label="<a> &amp;lt; \"\\N\\", shape=box, style=dashed];"#),
        "{dot}"
    );
}

#[test]
fn a_png_has_its_text_without_system_fonts() {
    let ink = |label: &str| {
        let png = Pixmap::decode_png(&Plot::new(label, "").to_png().unwrap()).unwrap();
        png.pixels().iter().filter(|pixel| pixel.red() < 128).count()
    };
    assert!(ink("λλλ") > ink("") + 200);
}
