//! Random instants in every known form, whole and damaged.
//!
//! A text is kept as its fields, so the instant that it means is known without reading it.

use fastrand::Rng;
use jiff::civil::{Date, ISOWeekDate, Weekday};

use crate::support::{Project, seeds};

const SECOND: i128 = 1_000_000_000;

/// The forms of a day, each with the `--date-order` that it needs. A field is a letter in braces.
const DAYS: [(&str, &str); 18] = [
    ("{Y}-{m}-{d}", "day-first"),
    ("{Y}/{n}/{e}", "day-first"),
    ("{Y}.{m}.{d}", "month-first"),
    ("{Y}-{j}", "day-first"),
    ("{G}-W{V}-{u}", "day-first"),
    ("{Y}-{b}-{d}", "day-first"),
    ("{d}.{m}.{Y}", "day-first"),
    ("{e}. {n}. {Y}", "day-first"),
    ("{d}/{m}/{y}", "day-first"),
    ("{d}-{m}-{y}", "day-first"),
    ("{n}/{e}/{Y}", "month-first"),
    ("{n}/{e}/{y}", "month-first"),
    ("{y}/{m}/{d}", "year-first"),
    ("{y}-{m}-{d}", "year-first"),
    ("{e} {b} {Y}", "month-first"),
    ("{d}-{b}-{y}", "day-first"),
    ("{a}, {d} {b} {Y}", "day-first"),
    ("{B} {e}, {Y}", "day-first"),
];
const TIMES: [&str; 11] = [
    " {H}:{M}",
    " {k}:{M}:{S}",
    ", {H}:{M}:{S},{f}",
    "T{H}:{M}:{S}.{f}",
    "T{H}:{M}:{S}",
    "T{H}:{M},{q}",
    "T{H},{r}",
    " {H}.{M}.{S}",
    " {l}:{M} {p}",
    " {l}:{M}:{S}.{f}{p}",
    " {l} {p}",
];
const ZONES: [&str; 8] = [
    "",
    "",
    "Z",
    " UTC",
    "{s}{o}:{w}",
    " GMT{s}{o}:{w} (Local Time)",
    "{s}{o}:{w}[Europe/Paris][u-ca=iso8601]",
    " {s}{o}:{w} ABC",
];
/// A digit more or less moves the fields of these, and may make another of them.
const COMPACT: [&str; 6] = [
    "{Y}{m}{d}T{H}{M}{S}Z",
    "{Y}{m}{d}T{H}{M}{s}{o}{w}",
    "{Y}{m}{d}T{H}{M},{q}",
    "{Y}{m}{d} {H}{M}{S}.{f}",
    "{Y}{j}T{H}{M}{S}",
    "{G}W{V}{u}T{H}{M}{S}Z",
];
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

#[derive(Clone)]
struct Piece {
    /// `None` for what stands between fields.
    field: Option<char>,
    text: String,
}

#[derive(Clone)]
struct Written(Vec<Piece>);

impl Written {
    fn random(form: &str, rng: &mut Rng) -> Self {
        let seconds = rng.i64(0..3_000_000_000);
        let instant = jiff::Timestamp::from_second(seconds).unwrap();
        let mut pieces = Vec::new();
        for (position, part) in form.split(['{', '}']).enumerate() {
            if position % 2 == 0 {
                pieces.push(Piece { field: None, text: part.to_owned() });
                continue;
            }
            let field = part.chars().next().unwrap();
            let text = match field {
                'n' => instant.strftime("%-m").to_string(),
                'e' => instant.strftime("%-d").to_string(),
                'k' => instant.strftime("%-H").to_string(),
                'l' => instant.strftime("%-I").to_string(),
                'f' | 'q' | 'r' => (0..rng.usize(1..=9)).map(|_| rng.digit(10)).collect(),
                's' => rng.choice(["+", "-"]).unwrap().to_owned(),
                'o' => format!("{:02}", rng.u8(..14)),
                'w' => rng.choice(["00", "30", "45"]).unwrap().to_owned(),
                _ => instant.strftime(&format!("%{field}")).to_string(),
            };
            pieces.push(Piece { field: Some(field), text });
        }
        pieces.retain(|piece| !piece.text.is_empty());
        Self(pieces)
    }

    fn text(&self) -> String {
        self.0.iter().map(|piece| piece.text.as_str()).collect()
    }

    /// The first of these fields that it has.
    fn field(&self, letters: &str) -> Option<&str> {
        let piece = self.0.iter().find(|it| it.field.is_some_and(|field| letters.contains(field)));
        piece.map(|piece| piece.text.as_str())
    }

    fn number(&self, letters: &str) -> Option<i128> {
        self.field(letters)?.parse().ok()
    }

    fn day(&self) -> Option<Date> {
        let small = |letters| i8::try_from(self.number(letters)?).ok();
        let year = match self.number("y") {
            Some(short) if short < 69 => short + 2000,
            Some(short) if short < 100 => short + 1900,
            _ => self.number("YGy")?,
        };
        let year = i16::try_from(year).ok()?;
        if let Some(day) = self.number("j") {
            let first = Date::new(year, 1, 1).ok()?;
            return first.with().day_of_year(i16::try_from(day).ok()?).build().ok();
        }
        if self.field("V").is_some() {
            let weekday = Weekday::from_monday_one_offset(small("u")?).ok()?;
            return Some(ISOWeekDate::new(year, small("V")?, weekday).ok()?.date());
        }
        let month = match self.field("bB") {
            Some(name) => MONTHS.iter().position(|it| name.starts_with(it))? as i8 + 1,
            None => small("mn")?,
        };
        Date::new(year, month, small("de")?).ok()
    }

    /// What its fields say, in nanoseconds since 1970. `None` if they name no day.
    fn meaning(&self) -> Option<i128> {
        let midnight = self.day()?.duration_since(Date::constant(1970, 1, 1)).as_nanos();
        let mut hour = self.number("Hkl")?;
        if let Some(half) = self.field("p") {
            hour = hour % 12 + if half == "PM" { 12 } else { 0 };
        }
        let or_zero = |letters| self.number(letters).unwrap_or(0);
        let clock = (hour * 60 + or_zero("M")) * 60 + or_zero("S");

        let fraction = |letter, seconds: i128| {
            let places = self.field(letter).map_or(0, str::len) as u32;
            or_zero(letter) * seconds * SECOND / 10i128.pow(places)
        };
        let nanos = fraction("f", 1) + fraction("q", 60) + fraction("r", 3_600);
        let sign = if self.field("s") == Some("-") { -1 } else { 1 };
        let offset = sign * (or_zero("o") * 60 + or_zero("w")) * 60;
        Some(midnight + (clock - offset) * SECOND + nanos)
    }

    /// Loses or changes a separator, or gains or loses a digit.
    fn damage(&mut self, rng: &mut Rng, is_compact: bool) {
        let position = rng.usize(..self.0.len());
        let Piece { field, text } = &mut self.0[position];
        let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
        let at = rng.usize(..text.len());
        match field {
            None if rng.bool() => _ = text.remove(at),
            None => text.replace_range(at..=at, rng.choice(["/", "_", ";", " "]).unwrap()),
            Some(_) if is_compact || !is_number => text.push(rng.choice(['x', '#']).unwrap()),
            // Without its only digit, a field would hand its place to the next.
            Some(_) if rng.bool() && text.len() > 1 => _ = text.remove(at),
            Some(_) => text.insert(at, rng.digit(10)),
        }
    }
}

/// The instant of each text in nanoseconds, or `None` if the trace is refused.
fn read(project: &Project, texts: &[String], order: &str) -> Option<Vec<i128>> {
    let rows: String =
        texts.iter().enumerate().map(|(case, text)| format!("{case},b,\"{text}\"\n")).collect();
    project.write("log.csv", format!("case,event,time\n{rows}"));
    let flags = format!("--format json --max-violations 0 --date-order {order}");
    let outcome = project.run(&format!("monitor a.assay log.csv {flags}"));
    if outcome.status == 2 {
        assert!(outcome.stderr.contains("log.csv:"), "{}", outcome.stderr);
        return None;
    }

    // The digits are taken from the text, since a float would round them.
    let report = outcome.exits(1).split("\"violation_kinds\"").next().unwrap();
    let values = |key: &'static str| {
        let lines = report.split("\"violations\"").nth(1).unwrap().lines();
        lines.filter_map(move |line| Some(line.trim().strip_prefix(key)?.trim_end_matches(',')))
    };
    let mut instants = vec![0; texts.len()];
    for (record, seconds) in values("\"record\": ").zip(values("\"time\": ")) {
        let (whole, fraction) = seconds.split_once('.').unwrap_or((seconds, ""));
        instants[record.parse::<usize>().unwrap() - 1] =
            format!("{whole}{fraction:0<9}").parse().unwrap();
    }
    Some(instants)
}

fn project() -> Project {
    Project::with("a.assay", "flow F { event a, b  rule S = a }")
}

/// Every day with every time, and the zones in turn.
fn forms() -> Vec<(String, &'static str)> {
    let mut zones = ZONES.iter().cycle();
    let mut forms = Vec::new();
    for (day, order) in DAYS {
        for time in TIMES {
            forms.push((format!("{day}{time}{}", zones.next().unwrap()), order));
        }
    }
    forms.extend(COMPACT.map(|form| (form.to_owned(), "day-first")));
    forms
}

#[test]
fn an_instant_is_read_back_from_every_form() {
    let project = project();
    for seed in seeds(1) {
        let rng = &mut Rng::with_seed(seed);
        for (form, order) in forms() {
            let all: Vec<Written> = (0..20).map(|_| Written::random(&form, rng)).collect();
            let texts: Vec<String> = all.iter().map(Written::text).collect();
            let meant = all.iter().map(|it| it.meaning().unwrap()).collect();
            assert_eq!(read(&project, &texts, order), Some(meant), "seed {seed}: {texts:?}");
        }
    }
}

#[test]
fn a_damaged_time_is_read_as_its_fields_say_or_refused() {
    let project = project();
    let forms = forms();
    let mut accepted = 0;
    let mut refused = 0;
    for seed in seeds(600) {
        let rng = &mut Rng::with_seed(seed);
        let (form, order) = &forms[seed as usize % forms.len()];
        let mut written = Written::random(form, rng);
        written.damage(rng, COMPACT.contains(&form.as_str()));

        let text = written.text();
        match read(&project, std::slice::from_ref(&text), order) {
            Some(instants) => {
                assert_eq!(Some(instants[0]), written.meaning(), "seed {seed}: {text}");
                accepted += 1;
            }
            None => refused += 1,
        }
    }
    assert!(accepted >= 50 && refused >= 200, "{accepted} read, {refused} refused");
}
