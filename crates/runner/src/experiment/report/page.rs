//! The page, and the files that go with it.

use anyhow::Result;
use maud::{DOCTYPE, Html, html};

use super::figures::{self, Figure};
use super::published::PUBLISHED;
use super::{Entry, tables};
use crate::experiment::folder::Selection;
use crate::table::Table;

/// Each table and figure on the page, again as files: their names and contents.
#[derive(Default)]
pub(super) struct Exports(pub(super) Vec<(String, Vec<u8>)>);

impl Exports {
    fn table(&mut self, name: &str, table: &Table) -> Html {
        let formats =
            [("csv", table.csv()), ("md", table.markdown().into()), ("tex", table.latex().into())];
        self.0.extend(formats.map(|(extension, bytes)| (format!("{name}.{extension}"), bytes)));
        table.html()
    }

    fn figures(&mut self, figures: &[Figure], is_wide: bool) -> Html {
        self.0.extend(
            figures
                .iter()
                .map(|figure| (format!("{}.svg", figure.name), figure.svg.clone().into())),
        );
        html! {
            @if figures.is_empty() { p { em { "These results have no data for this figure." } } }
            div.figures.wide[is_wide] { @for figure in figures { (Html::from_already_escaped(figure.svg.clone())) } }
        }
    }
}

pub(super) fn render(entries: &[Entry], instance: usize) -> Result<(String, Exports)> {
    let suite = entries[0].scored.suite;
    let mut sources: Vec<&str> =
        PUBLISHED.iter().filter(|entry| entry.suite == suite).map(|entry| entry.source).collect();
    sources.dedup();
    let common = tables::common_runs(entries);
    let heat_maps = entries.iter().map(figures::heat_map).collect::<Result<Vec<_>>>()?;
    let mut exports = Exports(vec![("runs.csv".into(), tables::runs(entries).csv())]);
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "allmin report: " (suite) }
                style { (Html::from_already_escaped(include_str!("style.css").into())) }
            }
            body {
                h1 { "Results on " (suite) }

                h2 { "Scores" }
                p { "Each dimension shows peak ratio / F1, and the score is their mean over all runs. "
                    "Rows marked as published are from " (sources.join(" and ")) "." }
                (exports.table("scores", &tables::scores(entries)))
                @for entry in entries { @let missing = entry.scored.missing().len(); @if missing > 0 {
                    p { strong { (entry.name) " lacks " (missing) " runs." } " Its figures are means over the others." }
                } }

                @if entries.len() > 1 {
                    h2 { "Which method is better" }
                    @if common.is_empty() { p { "The methods have no run in common." } } @else {
                        @let [intervals, tests] = tables::comparison(entries, &common);
                        p { "This uses the " (common.len()) " runs that all methods have. Runs of one problem aren't "
                            "independent, so each problem's mean score is one sample. The intervals are Student's. "
                            "The test is Wilcoxon's signed-rank test, two-sided and exact, with Holm's correction." }
                        (exports.table("intervals", &intervals))
                        (exports.table("tests", &tests))
                    }
                }

                h2 { "Peak ratio by problem and dimension" }
                (exports.figures(&heat_maps, true))

                h2 { "Minima found against evaluations" }
                p { "The mean over the runs of a dimension. A minimum counts from when it was located." }
                (exports.figures(&figures::progress(entries)?, false))

                h2 { "Convergence on instance " (instance) }
                p { "The problems of Figure 1 in Karunarathne et al. (2024). Errors below 1e-8 are drawn as 1e-8." }
                (exports.figures(&figures::convergence(entries, instance)?, false))

                h2 { "Best values" }
                p { "The optimum f*, the best reported value f(x), and its error ε_f = f(x) − f*." }
                @for (index, entry) in entries.iter().enumerate() {
                    details open[index == 0] {
                        summary { (entry.name) }
                        @for shown in entry.scored.runs.keys().map(|id| id.instance).collect::<Selection>().iter() {
                            @let table = tables::best_values(entry, shown);
                            details open[shown == instance] {
                                summary { "Instance " (shown) }
                                @if shown == instance { (exports.table(&format!("best-values-{}", entry.slug), &table)) }
                                @else { (table.html()) }
                            }
                        }
                    }
                }

                h2 { "Landscapes of instance " (instance) " at D = 2" }
                p { "Lighter is lower. A false point is a duplicate, or too high to earn anything." }
                @for (index, entry) in entries.iter().enumerate() {
                    details open[index == 0] {
                        summary { (entry.name) }
                        (exports.figures(&figures::landscapes(entry, instance)?, false))
                    }
                }
            }
        }
    };
    Ok((page.into_string(), exports))
}
