// Every word comes from report.json as a string, which Typst never reads as markup.
#let report = json("report.json")
#let (ink, muted, accent, rule) = (rgb("#1f2a28"), rgb("#5d6b67"), rgb("#0b6e5a"), rgb("#d5dcd9"))

#set document(title: report.title)
#set text(font: "DejaVu Sans", size: 8.5pt, fill: ink, lang: report.language)
#set par(leading: 0.55em, spacing: 0.9em)
// As wide as A4 and as tall as Letter, so that it prints on either.
#set page(
  width: 210mm, height: 279mm, margin: (x: 14mm, top: if report.notice == "" { 13mm } else { 20mm }, bottom: 17mm),
  header: if report.notice != "" { text(7pt, weight: "bold", fill: rgb("#7a4200"), report.notice) },
  footer: context grid(
    columns: (1fr, auto), gutter: 1em, text(5pt, fill: muted, report.credits), text(fill: muted, counter(page).display()),
  ),
)
#show heading.where(level: 1): set text(14pt, fill: accent)
#show heading.where(level: 2): set text(10pt)

#let rows(part) = {
  set text(7pt)
  let head(cell) = text(weight: "bold", fill: muted, cell)
  let last = part.rows.len() - 1
  table(
    columns: part.lengths.map(length => calc.clamp(length + 2, 9, 32) * 1fr),
    align: part.numbers.map(number => if number { right } else { left }),
    stroke: (bottom: 0.4pt + rule, x: none, top: none), inset: (x: 3pt, y: if report.is_brief { 2.1pt } else { 2.6pt }),
    table.header(
      ..part.groups.map(((name, span)) => table.cell(colspan: span, align: center, strong(name))),
      ..part.headings.map(head),
    ),
    ..part.rows.enumerate().map(((n, row)) => if part.total and n == last { row.map(strong) } else { row }).flatten(),
  )
}

#let show-part(part) = {
  if part.kind == "text" {
    if part.style == "heading" { heading(level: 2, part.text) }
    else if part.style == "lead" { par(text(12pt, part.text)) }
    else if part.style == "muted" { par(text(7.5pt, fill: muted, part.text)) }
    else if part.style == "warning" { block(width: 100%, fill: rgb("#fff6e0"), inset: 4pt, spacing: 4pt, text(7.5pt, part.text)) }
    else if part.style == "code" { columns(if part.text.len() > 400 { 3 } else { 1 }, text(6.5pt, raw(part.text, block: true))) }
    else { par(part.text) }
  } else if part.kind == "points" {
    list(..part.lines)
  } else if part.kind == "facts" {
    set text(7.5pt)
    grid(columns: (40mm, 1fr), row-gutter: 0.65em, column-gutter: 1em, ..part.lines.map(((title, words)) => (strong(title), words)).flatten())
  } else if part.kind == "figures" {
    grid(columns: part.figures.map(_ => 1fr), gutter: 5pt, fill: rgb("#f1f4f2"), inset: 6pt, ..part.figures.map(figure => stack(
      spacing: 5pt, text(7.5pt, figure.label), text(if part.figures.len() > 4 { 12pt } else { 15pt }, weight: "bold", fill: accent, figure.value), text(6.8pt, fill: muted, figure.beside),
    )))
  } else if part.kind == "map" {
    image(str(part.number) + ".png", width: 100%, alt: part.about)
  } else if part.kind == "card" {
    block(breakable: false, above: 1.6em, { heading(level: 2, part.title); part.parts.map(show-part).join() })
  } else if part.kind == "beside" {
    block(above: 1.3em, grid(columns: part.parts.map(_ => 1fr), gutter: 6mm, ..part.parts.map(show-part)))
  } else { rows(part) }
}

// Set on a wider page and scaled down, if that is what it takes to fit on one.
#let on-one-page(body) = layout(room => {
  let on(factor) = block(width: room.width / factor, body)
  let fits(factor) = measure(on(factor)).height * factor <= room.height
  let factor = range(100, 40, step: -4).map(percent => percent / 100).find(fits)
  if factor == none { body } else { place(scale(factor * 100%, reflow: true, box(on(factor), height: room.height / factor))) }
})

#let titled(title) = [#text(19pt, weight: "bold", title) \ #text(fill: muted, report.subtitle)]

#if not report.is_brief { titled(report.title) }

#for (number, section) in report.sections.enumerate() {
  if number > 0 { pagebreak(weak: not report.is_brief) }
  let parts = section.parts.map(show-part).join()
  if report.is_brief { on-one-page({ titled(section.title); parbreak(); parts }) } else { heading(level: 1, section.title); parts }
}
