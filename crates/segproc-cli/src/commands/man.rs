//! `segproc man`.

/// One page, with a section for each command.
pub(super) fn write(out: &mut dyn std::io::Write) -> std::io::Result<()> {
    let mut root = crate::command().disable_help_subcommand(true);
    root.build();
    let page = clap_mangen::Man::new(root.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in root.get_subcommands() {
        writeln!(out, ".SH \"SEGPROC {}\"", command.get_name().to_uppercase())?;
        let page = clap_mangen::Man::new(command.clone());
        let mut roff = Vec::new();
        page.render_description_section(&mut roff)?;
        page.render_synopsis_section(&mut roff)?;
        page.render_options_section(&mut roff)?;
        out.write_all(String::from_utf8_lossy(&roff).replace("\n.SH ", "\n.SS ").as_bytes())?;
        let examples = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        writeln!(out, ".PP\n.nf\n{}\n.fi", examples.replace('-', r"\-"))?;
    }
    Ok(())
}
