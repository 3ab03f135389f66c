//! `allmin fit`

use std::f64::consts::{PI, TAU};

use serde_json::{Value, json};

use crate::common::*;

const LINE: &str = "--var a=-9:9 --var b=-9:9 --seed 1 --budget 1000";
const CLEAN: &str = "t,y,dy\n0,1.25,0.5\n1,2.5,1\n2,5.5,0.5\n3,6.75,2\n4.5,10,1\n";

fn desk_with(data: impl AsRef<[u8]>) -> Desk {
    let desk = Desk::new();
    desk.write("data.csv", data);
    desk
}

fn sampled(count: usize, step: f64, f: impl Fn(f64) -> f64) -> String {
    let rows = (0..count).map(|i| i as f64 * step).map(|t| format!("{t},{}\n", f(t)));
    format!("t,y\n{}", rows.collect::<String>())
}

/// Scatter that is the same on every machine.
fn jitter(t: f64) -> f64 {
    (t * 7919.0 * 0.618_033_988_75).fract() - 0.5
}

#[test]
fn a_weighted_line_has_the_textbooks_values_and_standard_errors() {
    let rows =
        [[0.0, 1.25, 0.5], [1.0, 2.5, 1.0], [2.0, 5.5, 0.5], [3.0, 6.75, 2.0], [4.5, 10.0, 1.0]];
    let sum = |f: &dyn Fn(f64, f64) -> f64| {
        rows.iter().map(|&[t, y, dy]| f(t, y) / (dy * dy)).sum::<f64>()
    };
    let [s, st, sy, stt, sty] =
        [sum(&|_, _| 1.0), sum(&|t, _| t), sum(&|_, y| y), sum(&|t, _| t * t), sum(&|t, y| t * y)];
    let det = s * stt - st * st;
    let (a, b) = ((stt * sy - st * sty) / det, (s * sty - st * sy) / det);
    let variance = sum(&|t, y| (y - a - b * t).powi(2)) / 3.0;

    let desk = desk_with(CLEAN);
    let line = format!("fit data.csv --model 'y = a + b*t' --sigma dy {LINE} --out fit.csv");
    let minima = &desk.json(&line)["minima"];
    assert_points(minima, &[[a, b]]);
    for (i, error) in [stt, s].map(|entry| (variance * entry / det).sqrt()).into_iter().enumerate()
    {
        assert!(
            (minima[0]["standard_errors"][i].as_f64().unwrap() / error - 1.0).abs() < 1e-4,
            "{minima}"
        );
    }
    assert_has(&desk.run(&line, 0).0, &["1 best fit\n", " ± ", "sum of squares"]);
    assert!(desk.read("fit.csv").starts_with("a,b,value,a_error,b_error\n"));
}

#[test]
fn data_are_read_as_spreadsheets_save_them() {
    let fit = |data: &str, model: &str| {
        let (stdout, stderr) =
            desk_with(data).run(&format!("fit data.csv --model {model} {LINE} --json"), 0);
        (serde_json::from_str::<Value>(&stdout).unwrap(), stderr)
    };
    let clean = fit(CLEAN, "'y = a + b*t' --sigma dy");
    assert_eq!(clean.1, "");
    let saved = "\u{feff}Run 7\r\nnote;time (s);y [V];d y\r\n\"a;b\";0;1,25;0,5\r\n;1;2,5;1\r\nlost;1,5;;1\r\n\
        ok;2;5,5;0,5\r\n;;;\r\n;3;6,75;2\r\n;4;#N/A;2\r\n;4,5;10;1\r\n";
    for model in
        [r#"'"y [V]" = a + b*"time (s)"' --sigma 'd y'"#, "'y = a + b*time' --sigma '`d y`'"]
    {
        let (json, stderr) = fit(saved, model);
        assert_eq!(json, clean.0);
        assert_has(&stderr, &["2 of the 7 rows", "line 5, 9"]);
    }
    let (json, stderr) = fit(&CLEAN.replace("t,", "tau,"), "'y = a + b*tau' --sigma dy");
    assert_eq!(json, clean.0);
    assert_has(&stderr, &["`tau` is the column"]);
}

#[test]
fn an_empty_cell_leaves_its_row_out_of_one_response_only() {
    let desk = desk_with("t,A,B,dA,dB\n1,1,,1,2\n1,3,6,1,2\n1,NA,8,,2\n");
    let models = "--model 'A = a*t' --model '$3 = a*t + 0*b'";
    // The weighted mean of 1, 3, 6 and 8. One sigma for all is missing from the last row.
    for (sigmas, mean) in [("", 4.5), ("--sigma dA --sigma dB", 3.0), ("--sigma dA", 10.0 / 3.0)] {
        let line = format!("fit data.csv {models} {sigmas} --var a=0:9 --var b=0 --budget 300");
        assert_points(&desk.json(&line)["minima"], &[[mean, 0.0]]);
    }
    desk.write(
        "p.toml",
        "data = 'data.csv'\nmodel = ['A = a*t', 'B = a*t']\nsigma = ['dA', 'dB']\nvar.a = [0, 9]",
    );
    let (stdout, stderr) = desk.run("fit p.toml --prove --plot p.svg --checkpoint run.ckpt", 0);
    assert_has(&stdout, &["3.0000000 ± ", "proved"]);
    assert_has(&stderr, &["for `A = a*t` left out", "line 4", "for `B = a*t` left out", "line 2"]);
    assert_has(&desk.read("p.svg"), &["\nA\n", "\nB\n"]);
    assert_eq!(desk.read("p.svg").matches("\nresidual\n").count(), 2);
    desk.assert_refused("fit p.toml --sigma dB --checkpoint run.ckpt", &["different problem"]);
    desk.assert_refused("fit p.toml --model 'A = a'", &["2 of --sigma for 1 of --model"]);
}

#[test]
fn both_parts_of_a_complex_response_are_fitted_and_drawn() {
    // The real parts say that a is 1, and the imaginary ones that it is 6.
    let desk = desk_with("w,re,im\n1,1,6\n2,2,12\n");
    let line = "fit data.csv --model 're + 1j*im = a*w*(1 + 1j)' --var a=0:9 --budget 300";
    for (sigma, a) in [("--plot p.svg", 3.5), ("--sigma w", 3.5), ("--sigma '1 + 2j'", 2.0)] {
        assert_points(&desk.json(&format!("{line} {sigma}"))["minima"], &[[a]]);
    }
    assert_has(&desk.read("p.svg"), &["\nre\n", "\nim\n", "residual"]);
}

#[test]
fn bad_data_and_models_are_refused_with_their_cause() {
    for (data, flags, words) in [
        (CLEAN, "--model 'y = a + b*time'", "no column `time`"),
        (CLEAN, "--model 'y = a + b*time (s)'", "in quotes"),
        (CLEAN, "--model 'a + b*t'", "one `=`"),
        (CLEAN, "--model 'a = b'", "none of its columns"),
        (CLEAN, "--model 'y = a + b*t' --sigma t", "line 2: --sigma is 0"),
        (CLEAN, "--model 'y = a + b*t' --sigma a", "the variable a"),
        (CLEAN, "--model 'y = a + b*t' --out data.csv", "also the data"),
        (CLEAN, "--model 'y = a + b*t' --command true", "--command can't go with --model"),
        (CLEAN, "--model 'y = a + b*t' --sigma 1j*dy", "--sigma is complex"),
        (CLEAN, "--model 'y = a + b*t' --model 'a = 1'", "for `a = 1`: the model names none"),
        (CLEAN, "", "--model"),
        ("", "--model 'y = a + b*t'", "empty"),
        ("t,y\n1,\n", "--model 'y = a + b*t'", "no row"),
        ("t,y\n1,2\n2,<0.1\n", "--model 'y = a + b*t'", "line 3: y is `<0.1`"),
        ("t;y\n0,5;900\n1;1.250\n", "--model 'y = a + b*t'", "thousands"),
        ("id,t,y\nA,1,2\nB,2,3\nTotal,3,5\n", "--model 'y = a + b*t'", "line 4: `Total`"),
        ("t (s),t (h),y\n1,2,3\n", "--model 'y = a + b*t'", "two columns"),
    ] {
        desk_with(data).assert_refused(&format!("fit data.csv {flags} {LINE}"), &[words]);
    }
    let (_, stderr) =
        desk_with(CLEAN).in_vain(&format!("fit data.csv --model 'y = a + b*log(t)' {LINE}"));
    assert_has(&stderr, &["line 2"]);
}

#[test]
fn variables_that_the_data_cannot_tell_apart_are_named() {
    let json = desk_with(CLEAN)
        .json("fit data.csv --model 'y = c + a*b*t' --var c=-9:9 --var a=1:3 --var b=0:3 --seed 1");
    assert_eq!(json["confounded"], json!([["a", "b"]]));
    assert_has(&json["warnings"].to_string(), &["can't tell a and b apart"]);
    let errors = &json["minima"][0]["standard_errors"];
    assert!(errors[0].is_f64() && errors[1].is_null() && errors[2].is_null(), "{errors}");
}

#[test]
fn a_local_fit_is_plausible_only_within_the_scatter() {
    // The sign of a shows only in the small slope.
    for (slope, is_plausible) in [(0.002, true), (0.1, false)] {
        let desk = desk_with(sampled(40, 0.25, |t| 4.0 + 2.0 * slope * (t - 4.875) + jitter(t)));
        let line = format!(
            "fit data.csv --model 'y = a^2 + {slope}*a*(t - 4.875)' --var a=-3:3 --seed 1 --budget 1000"
        );
        let json = desk.json(&format!("{line} --local --plot fits.svg"));
        assert_eq!((count(&json["minima"]), count(&json["local_minima"])), (1, 1));
        assert_eq!(json["local_minima"][0]["is_plausible"], is_plausible);
        let family = if is_plausible { "local fit 1 (plausible)" } else { "poorer local fits" };
        assert_has(&desk.read("fits.svg"), &["best fit 1", family, "data"]);
    }
}

#[test]
fn each_alias_of_a_wave_is_listed_once_and_drawn() {
    let desk = desk_with(sampled(40, 0.25, |t| 2.0 * (3.0 * t).sin()));
    let mut json = desk.json(
        "fit data.csv --model 'y = A*sin(w*t + phi)' --var A=0:5 --var w=0:30 --var phi=0:2*pi:periodic --seed 1 --plot fits.svg",
    );
    for fit in json["minima"].as_array_mut().unwrap() {
        fit["x"][2] = json!((fit["x"][2].as_f64().unwrap() + 1.0) % TAU - 1.0);
    }
    assert_points(
        &json["minima"],
        &[[2.0, 3.0, 0.0], [2.0, 8.0 * PI - 3.0, PI], [2.0, 8.0 * PI + 3.0, 0.0]],
    );
    assert_has(&desk.read("fits.svg"), &["best fit 1", "best fit 2", "best fit 3"]);
}

#[test]
fn a_checkpoint_stays_small_and_notices_other_data() {
    let data = sampled(3_000, 0.01, |t| 1.0 + 2.0 * t + jitter(t));
    let (desk, line) = (
        desk_with(&data),
        format!("fit data.csv --model 'y = a + b*t' {LINE} --checkpoint run.ckpt"),
    );
    let first = desk.json(&line);
    assert!(desk.read("run.ckpt").len() < 100 * 1_000);
    desk.write("data.csv", data.replace(',', ";"));
    assert_eq!(desk.json(&line), first);
    desk.write("data.csv", data.replacen("\n0,0.5", "\n0,0.6", 1));
    desk.assert_refused(&line, &["different problem", "3000 rows"]);
}

#[test]
fn many_rows_lower_the_default_budget_and_thin_the_plot() {
    let desk = desk_with(sampled(100_000, 1e-4, |t| 2.0 * t + jitter(t)));
    let (stdout, stderr) = desk
        .run("fit data.csv --model 'y = a*t' --var a=0:9 --seed 1 --stop-early --plot fits.svg", 0);
    assert_has(&stderr, &["100000 rows", "budget is 2000"]);
    assert_has(&stdout, &["1 best fit\n"]);
    assert!(desk.read("fits.svg").len() < 500_000);
}

#[test]
fn an_instruments_file_is_read_by_name_or_by_place() {
    let clean =
        desk_with(CLEAN).json(&format!("fit data.csv --model 'y = a + b*t' --sigma dy {LINE}"));
    let rows = CLEAN.replace("dy\n", "dy\ns,mV,mV\n");
    let desk = desk_with(format!("Instrument: X2\nGain, 10\n[Data]\n{rows}[End]\n"));
    for (model, skipped) in [
        ("'y = a + b*t' --sigma dy", "lines 1-3, 5, 11"),
        ("'y = a + b*$1' --sigma '$3'", "lines 1-3, 5, 11"),
        ("'$2 = a + b*$1' --sigma '$3'", "lines 1-4, 11"),
    ] {
        let (stdout, stderr) = desk.run(&format!("fit data.csv --model {model} {LINE} --json"), 0);
        assert_eq!(serde_json::from_str::<Value>(&stdout).unwrap(), clean);
        assert_has(&stderr, &["skipped", skipped]);
    }
    desk.assert_refused(
        &format!("fit data.csv --model '$4 = a + b*$1' {LINE}"),
        &["$4", "3 cells"],
    );
    desk.assert_refused(&format!("fit data.csv --model '$0 = a + b*$1' {LINE}"), &["from `$1`"]);
}
