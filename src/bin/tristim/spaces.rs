//! `tristim spaces`

use std::io::Write;

use tristim::Space;

use crate::common::{Outcome, table};

pub(crate) fn run(out: &mut impl Write) -> Outcome {
    let mut rows = vec![["space", "channels", "white", "what it is"].map(String::from).to_vec()];
    rows.extend(Space::all().map(|space| {
        let channels = space.channels().map(|channel| {
            let [low, high] = channel.range();
            format!("{} {low}..{high}", channel.name())
        });
        let white = format!("{}{}", space.white(), if space.takes_white() { " *" } else { "" });
        vec![space.to_string(), channels.join(", "), white, space.description().to_owned()]
    }));
    table(out, &rows, usize::MAX)?;
    writeln!(
        out,
        "\nRanges are those of integer codes; floats are never clipped.\n\
         * Takes another white after @, as in lab@d50: d65, d50, d55, d75, c, a, e, aces, d65-classic, or x,y."
    )?;
    Ok(())
}
