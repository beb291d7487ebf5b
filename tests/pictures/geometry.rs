//! Reads the boxes and lines of an SVG picture back, and finds what collides.

#[derive(Clone, Copy, Debug)]
struct Area {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

impl Area {
    fn meets(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    fn holds(self, other: Self) -> bool {
        self.left <= other.left
            && other.right <= self.right
            && self.top <= other.top
            && other.bottom <= self.bottom
    }

    fn shrunk(self, by: f64) -> Self {
        Self {
            left: self.left + by,
            top: self.top + by,
            right: self.right - by,
            bottom: self.bottom - by,
        }
    }
}

/// A piece of text. `group` identifies the `<g>` that it is in.
struct Text {
    group: usize,
    area: Area,
    content: String,
}

/// The outline of a node. `group` identifies its `<g>`.
struct Node {
    group: usize,
    area: Area,
    corner_radius: f64,
}

#[derive(Default)]
struct Shapes {
    texts: Vec<Text>,
    nodes: Vec<Node>,
    /// Points close together along every edge.
    dots: Vec<Area>,
}

fn attribute<'t>(tag: &'t str, name: &str) -> Option<&'t str> {
    tag.split_once(&format!(" {name}=\""))?.1.split('"').next()
}

fn numbers(text: &str) -> Vec<f64> {
    let words = text.split(|c: char| !c.is_ascii_digit() && c != '-' && c != '.');
    words.filter(|word| !word.is_empty()).map(|word| word.parse().unwrap()).collect()
}

/// Points close together along an SVG path of straight lines and cubic Bézier curves.
fn along(path: &str) -> Vec<[f64; 2]> {
    let mut at = [0.0; 2];
    let mut points = Vec::new();
    for piece in path.split(['L', 'C']).map(numbers) {
        let end = [piece[piece.len() - 2], piece[piece.len() - 1]];
        if points.is_empty() {
            at = end;
        }

        // A straight line is a curve whose control points are at its ends.
        let controls = match piece[..] {
            [a, b, c, d, _, _] => [at, [a, b], [c, d], end],
            _ => [at, at, end, end],
        };
        let steps = ((end[0] - at[0]).abs() + (end[1] - at[1]).abs()) as usize / 3 + 8;
        for step in 0..=steps {
            let t = step as f64 / steps as f64;
            let u = 1.0 - t;
            let weights = [u * u * u, 3.0 * u * u * t, 3.0 * u * t * t, t * t * t];
            let coordinate = |axis: usize| -> f64 {
                controls.iter().zip(weights).map(|(control, weight)| control[axis] * weight).sum()
            };
            points.push([coordinate(0), coordinate(1)]);
        }
        at = end;
    }
    points
}

fn read(svg: &str) -> Shapes {
    let mut shapes = Shapes::default();
    let mut groups = Vec::new();
    let mut shift = [0.0; 2];
    for (position, piece) in svg.split('<').enumerate().skip(1) {
        let (tag, content) = piece.split_once('>').unwrap();
        let number = |name| attribute(tag, name).map(|value| numbers(value)[0]);
        let area = |x: f64, y: f64, width: f64, height: f64| {
            let left = x + shift[0];
            let top = y + shift[1];
            Area { left, top, right: left + width, bottom: top + height }
        };
        let (group, class) = groups.last().copied().unwrap_or((0, ""));

        match tag.split(' ').next().unwrap() {
            "g" => {
                if let Some(transform) = attribute(tag, "transform") {
                    shift = numbers(transform).try_into().unwrap();
                }
                groups.push((position, attribute(tag, "class").unwrap_or("")));
            }
            "/g" => {
                groups.pop();
                if groups.is_empty() {
                    shift = [0.0; 2];
                }
            }
            "text" => {
                let size = number("font-size").unwrap_or(12.0);
                let [x, y, width] = ["x", "y", "textLength"].map(|name| number(name).unwrap());
                // `y` is the baseline, so most of the text is above it.
                let area = area(x, y - 0.9 * size, width, 1.1 * size);
                shapes.texts.push(Text { group, area, content: content.to_owned() });
            }
            // Only the first rectangle of a node is taken for its outline.
            "rect"
                if class == "node"
                    && shapes.nodes.last().is_none_or(|node| node.group != group) =>
            {
                let [x, y, width, height, corner_radius] =
                    ["x", "y", "width", "height", "rx"].map(|name| number(name).unwrap());
                shapes.nodes.push(Node { group, area: area(x, y, width, height), corner_radius });
            }
            "path" if class == "edge" || class == "step" => {
                for [x, y] in along(attribute(tag, "d").unwrap()) {
                    shapes.dots.push(area(x - 0.5, y - 0.5, 1.0, 1.0));
                }
            }
            _ => {}
        }
    }
    shapes
}

/// The texts of a picture, in the order written.
pub fn texts(svg: &str) -> Vec<String> {
    let plain = |text: Text| quick_xml::escape::unescape(&text.content).unwrap().into_owned();
    read(svg).texts.into_iter().map(plain).collect()
}

/// Whatever overlaps, is crossed by an edge or lies outside the picture.
pub fn collisions(svg: &str) -> Vec<String> {
    let Shapes { texts, nodes, dots } = read(svg);
    assert!(texts.len() > 1, "no texts were read from {svg}");
    let [left, top, width, height] = numbers(attribute(svg, "viewBox").unwrap())[..] else {
        panic!()
    };
    let view = Area { left, top, right: left + width, bottom: top + height };
    let is_crossed = |area: Area| dots.iter().any(|dot| dot.meets(area));
    let mut found = Vec::new();

    for (index, &Text { group, area, ref content }) in texts.iter().enumerate() {
        for other in &texts[..index] {
            if other.area.meets(area) {
                found.push(format!("`{content}` overlaps `{}`", other.content));
            }
        }
        // A text must be wholly inside its own node, and clear of every other.
        let clashes = |node: &Node| {
            if node.group == group { !node.area.holds(area) } else { node.area.meets(area) }
        };
        if nodes.iter().any(clashes) {
            found.push(format!("`{content}` is on the border of a node, or in another's"));
        }
        if is_crossed(area) {
            found.push(format!("an edge crosses `{content}`"));
        }
        if !view.holds(area) {
            found.push(format!("`{content}` is outside"));
        }
    }

    for (index, &Node { area, corner_radius, .. }) in nodes.iter().enumerate() {
        if nodes[..index].iter().any(|other| other.area.meets(area)) {
            found.push(format!("nodes overlap at {area:?}"));
        }
        // Edges end on the outline, which at a rounded corner lies inside the rectangle.
        if is_crossed(area.shrunk(2.0 + corner_radius / 3.0)) {
            found.push(format!("an edge crosses {area:?}"));
        }
        if !view.holds(area) {
            found.push(format!("{area:?} is outside"));
        }
    }

    if dots.iter().any(|dot| !view.holds(*dot)) {
        found.push("an edge is outside".to_owned());
    }
    found
}

/// Every picture in a page.
pub fn pictures(page: &str) -> Vec<&str> {
    page.match_indices("<svg ")
        .map(|(at, _)| page[at..].split_inclusive("</svg>").next().unwrap())
        .collect()
}

#[test]
fn collisions_are_found() {
    let svg = r#"<svg viewBox="0 0 200 100"><g class="node"><rect x="0" y="50" width="40" height="40" rx="5"/></g>
        <g class="edge"><path d="M20 0 L20 99"/><text x="10" y="20" textLength="50">a</text></g>
        <text x="55" y="25" textLength="150">b</text></svg>"#;
    let found = collisions(svg);
    assert_eq!(found[..3], ["an edge crosses `a`", "`b` overlaps `a`", "`b` is outside"]);
    assert!(found[3].starts_with("an edge crosses Area"));
}
