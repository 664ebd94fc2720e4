#let report = json(bytes(sys.inputs.report))
// A part holds only some pages of a long table. The whole report places them, and adds their footers.
#let is-part = "part_pages" in report
#let muted = rgb("#52606d")
#let tones = ("": muted, good: rgb("#0f7b5f"), care: rgb("#9a4a00"), bad: rgb("#b3261e"))

#set document(title: report.name, date: none)
#set text(font: ("Libertinus Serif", "DejaVu Serif", "DejaVu Sans"), size: 10pt, lang: report.lang)
#set page(
  paper: "a4",
  margin: (x: 18mm, y: 20mm),
  footer: context if not is-part { text(8pt, fill: muted)[
    #report.footer #h(1fr) #counter(page).display("1 / 1", both: true)
  ] },
)
#set par(spacing: 0.9em)
#show heading.where(level: 2): set text(11pt)
#show heading.where(level: 2): set block(above: 1.6em, below: 0.8em)

// Applied to sentences and headers alone: on every cell these rules would be slow.
#let notation(body) = {
  // A bar is drawn apart from its letter. Drawn together, some readers of the PDF copy N₁ as N̄₁.
  show regex("[Nnz]\u{304}"): it => {
    let (letter, bar) = it.text.codepoints()
    let (dx, dy) = if letter == "N" { (-0.1em, -0.19em) } else { (0.02em, 0em) }
    box(letter + box(move(dx: dx, dy: dy, bar)))
  }
  show regex("\\d+ %"): box
  show regex("\\S{70,}"): it => it.text.clusters().join(sym.zws) // A name may have no spaces.
  show "m_N": [_m_#sub[_N_]]
  body
}

// One piece of a table. pdf_tables.py knows how many rows of this size fit a page.
#let results(source) = {
  let count = source.columns.len()
  let suffix = if source.is_continued { text(weight: "regular")[ (#report.continued)] }
  notation(heading(level: 2, bookmarked: not source.is_continued, source.title + suffix))
  set text(9pt)
  if source.legend != "" { block(sticky: true, notation(text(fill: muted, source.legend))) }
  table(
    columns: source.columns.map(column => column.share * 100%),
    align: source.columns.map(column => if column.left { left } else { right }),
    stroke: none,
    inset: (x, y) => (
      left: if x > 0 and source.columns.at(x).left { 1.2em } else if x > 0 and y == 0 { 0.5em } else { 0pt },
      right: 0pt,
      top: if y == 0 { 6pt } else { 2.8pt },
      bottom: 2.8pt,
    ),
    table.header(
      table.hline(stroke: 0.8pt),
      ..source.columns.map(column => table.cell(align: bottom, notation[
        #strong(column.symbol) \ #text(fill: muted, if column.unit == "" [~] else { column.unit })
      ])),
      table.hline(stroke: 0.4pt),
    ),
    ..source.headings.zip(source.rows).map(((line, cells)) => {
      if line != none {
        let name = table.cell(colspan: count, align: center, inset: (y: 4pt), notation(emph(line)))
        (table.header(level: 2, name),)
      }
      cells
    }).flatten(),
    table.hline(stroke: 0.8pt),
  )
  if source.notes.len() > 0 { block(breakable: false, notation(source.notes.join(linebreak()))) }
}

#let accuracy(source) = block(fill: rgb("#eef4fa"), inset: 10pt, width: 100%, breakable: false)[
  #text(12pt, source.statements.join(linebreak()))

  #text(9pt, source.explanation)
]

#let verdict(source) = {
  let tone = tones.at(source.tone)
  block(fill: tone.lighten(92%), stroke: (left: 4pt + tone), inset: (x: 10pt, y: 8pt), width: 100%, {
    set par(spacing: 0.75em)
    par[#text(13pt, fill: tone, strong(source.words)) #h(0.4em) #source.explanation]
    for (label, body, tone) in source.items { par[#text(fill: tones.at(tone), strong(label + ":")) #body] }
  })
}

#let section(source) = {
  if source.title != "" { heading(level: 2, source.title) }
  set text(if source.key == "answer" { 10.5pt } else { 9.5pt })
  set text(8pt) if source.key == "origin" and source.is_folded // It may list a year of files.
  for paragraph in source.paragraphs { block(sticky: source.figures.len() + source.items.len() > 0, paragraph) }
  if source.items.len() > 0 {
    let widths = (settings: (5fr, 3fr, 5fr, 3fr), checks: (22mm, 1fr), typed-settings: (auto, 1fr))
    set text(8.5pt) if source.key == "settings"
    grid(
      columns: widths.at(source.key, default: (38mm, 1fr)),
      gutter: 6.5pt,
      ..source.items.map(((label, body, tone)) => (
        grid.cell(breakable: false, text(fill: tones.at(tone), label)),
        body,
      )).flatten(),
    )
  }
  if source.figures.len() > 0 {
    let (columns, width) = if source.has_large_figures { ((1fr,), 72%) } else { ((1fr, 1fr), 100%) }
    grid(columns: columns, gutter: 12pt, ..source.figures.map(plot => block(breakable: false, width: 100%)[
      #align(center, image(bytes(plot.svg), format: "svg", width: width, alt: plot.caption))
      #align(center, text(8.5pt, plot.caption))
    ]))
  }
}

#let signatures(source) = block(breakable: false, above: 16mm, grid(
  columns: (1fr,) * source.labels.len(),
  gutter: 10mm,
  ..source.labels.map(label => block(
    stroke: (top: 0.4pt), inset: (top: 4pt), width: 100%, text(9pt, label),
  )),
))

#let draw(source) = {
  if source.kind == "page" {
    page(background: image(source.file, page: source.number, width: 100%))[]
  } else if source.kind == "table" {
    if source.begins_page { pagebreak(weak: true) }
    block(above: 1.6em, breakable: source.begins_page, results(source))
  } else if source.kind == "signatures" {
    signatures(source)
  } else {
    let body = (accuracy: accuracy, verdict: verdict, section: section).at(source.kind)(source)
    // The signatures follow the origin, and never stand on a page alone.
    let breakable = source.key not in ("checks", "plots")
    block(above: 1.6em, breakable: breakable, sticky: source.key == "origin", notation(body))
  }
}

#if not is-part {
  let logo = if report.logo != none {
    pdf.artifact(box(width: 45mm, align(right, image(report.logo, height: 16mm, fit: "contain"))))
  }
  grid(columns: (1fr, auto), gutter: 6mm, [
    #heading(level: 1, text(18pt, report.name))
    #text(fill: muted, report.subtitle)
  ], logo)
}
#for run in report.runs {
  set page(flipped: true) if run.is_wide
  for source in run.blocks { draw(source) }
}
#if is-part { context assert.eq(counter(page).final().first(), report.part_pages) }
