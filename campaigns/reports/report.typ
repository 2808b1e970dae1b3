// The look of every PDF. All words come from report.json as strings and are never evaluated.
#let data = json("report.json")

#let ink = rgb("#1b2733")
#let navy = rgb("#123a5c")
#let muted = rgb("#55626e")
#let hairline = rgb("#c9d1d8")
#let wash = rgb("#f0f4f7")
#let states = (
  pass: (sign: "✓", ink: rgb("#17603a"), fill: none),
  partial: (sign: "△", ink: rgb("#6b4d00"), fill: rgb("#fbe6cf")),
  fail: (sign: "✗", ink: rgb("#8f1414"), fill: rgb("#f3cdcd")),
  open: (sign: "○", ink: rgb("#6b4d00"), fill: rgb("#fdf3d7")),
  faint: (sign: "○", ink: muted, fill: none),
)

// A word too long for its line, such as a file name, may break anywhere.
#let words(string) = if string.len() < 17 { string } else {
  show regex("[\p{Latin}\p{Greek}\p{Cyrillic}!-~]{17,}"): it => {
    it.text.clusters().chunks(4).map(piece => box(piece.join())).join()
  }
  show regex("[0-9.–]+ (%|m/s|m\b|h\b)|(k =|Stage|version) [0-9]\b|DNV GL"): box
  string
}

#let sign(state) = text(weight: "regular", states.at(state).sign)

#let stamp(label) = box(
  stroke: 0.7pt + states.fail.ink,
  inset: (x: 4pt, y: 2.5pt),
  text(6.8pt, weight: "bold", fill: states.fail.ink, label),
)

#set document(title: data.title, author: data.issuer, description: data.kind)
#set text(
  font: data.fonts,
  size: 8.6pt,
  fill: ink,
  lang: "en",
  region: "gb",
  number-width: "tabular",
  ligatures: false,
)
#set par(leading: 0.62em, spacing: 1em)
#set list(indent: 2pt, spacing: 0.8em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 23mm, bottom: 20mm),
  header: context {
    set text(6.8pt, fill: muted)
    grid(
      columns: (1fr, auto),
      column-gutter: 8pt,
      align: horizon,
      if here().page() > 1 { words(data.short_title) },
      data.labels.map(stamp).join(h(4pt)),
    )
  },
  footer: context {
    set text(6.8pt, fill: muted)
    line(length: 100%, stroke: 0.4pt + hairline)
    v(-4pt)
    words((data.kind, data.number, data.issue, data.software).filter(part => part != "").join("  ·  "))
    h(1fr)
    box[Page #counter(page).display("1 of 1", both: true)]
  },
)

#show heading: set text(fill: navy, weight: "bold")
#show heading.where(level: 1): set text(12.6pt)
#show heading.where(level: 1): set block(above: 22pt, below: 10pt)
#show heading.where(level: 2): set text(9.5pt)
#show heading.where(level: 2): set block(above: 15pt, below: 8pt)
#show figure: set block(above: 13pt, below: 13pt)
#show figure.where(kind: table): set figure.caption(position: top)
#show figure.where(kind: table): set block(breakable: true)
#show figure.caption: it => block(width: 100%, sticky: it.kind == table, align(left, {
  set text(7.7pt)
  text(weight: "bold", fill: navy)[#it.supplement #context it.counter.display(it.numbering)]
  h(0.7em)
  it.body
}))

#let cell(value, column) = if type(value) == str {
  if column.numeric and column.judged { value + box(width: 9pt) } else { words(value) }
} else if value.style == "code" {
  text(font: "DejaVu Sans Mono", size: 6.5 / 6.9 * 1em, value.text)
} else {
  let state = states.at(value.style)
  let mark = box(width: 9pt, text(fill: state.ink, sign(value.style)))
  set text(weight: "bold", fill: state.ink) if value.style == "fail"
  set text(fill: muted) if value.style == "faint"
  if column.numeric { box(value.text + mark) } else { mark + words(value.text) }
}

#let shade(value) = if type(value) == dictionary and value.style in states {
  states.at(value.style).fill
}

#let column-heading(column) = pad(right: if column.numeric and column.judged { 9pt } else { 0pt }, {
  text(0.86em, weight: "bold", fill: navy, words(column.title))
  if column.unit != "" { text(0.935em, fill: muted, "\n[" + column.unit + "]") }
})

#let table-part(part, note) = table(
  columns: part.columns.map(column => column.width * 1fr),
  align: (x, y) => (
    (if part.columns.at(x).numeric { right } else { left }) + (if y == 0 { bottom } else { top })
  ),
  inset: (x, y) => (
    left: if x > 0 and not part.columns.at(x).numeric { 7pt } else { 2.5pt },
    right: 2.5pt,
    y: if part.rows.len() > 20 and y > 0 { 2.5pt } else { 3.3pt },
  ),
  fill: (x, y) => if y == 0 { wash } else if y <= part.rows.len() { shade(part.rows.at(y - 1).at(x)) },
  stroke: (x, y) => (bottom: if y == 0 { 0.7pt + navy } else if y <= part.rows.len() { 0.3pt + hairline }),
  table.header(..part.columns.map(column-heading)),
  ..part.rows.map(row => row.zip(part.columns).map(pair => cell(..pair))).flatten(),
  // As a footer, the key stands under the rows on every page that the table reaches.
  ..if note != "" {
    (table.footer(table.cell(
      colspan: part.columns.len(),
      align: left,
      inset: (x: 0pt, top: 6pt, bottom: 0pt),
      text(6.8pt, fill: muted, words(note)),
    )),)
  },
)

// What fits into two thirds of a page stays on one page. The rest may run on.
#let kept-whole(content) = layout(room => block(
  breakable: measure(content, width: room.width).height > 480pt,
  content,
))

#let data-table(item) = {
  let whole = figure(kind: table, caption: words(item.title), {
    set par(leading: 0.5em)
    for (at, part) in item.parts.enumerate(start: 1) {
      let note = if at == item.parts.len() { item.note } else { "" }
      block(above: 0pt, below: 6pt, text(6.9pt * part.scale, table-part(part, note)))
    }
  })
  block(above: 13pt, below: 13pt, breakable: item.lines > 42, whole)
}

#let facts(item) = {
  set text(7.7pt)
  set par(leading: 0.5em)
  kept-whole(table(
    columns: (44mm, 1fr),
    inset: (left: 0pt, right: 6pt, y: 3.4pt),
    stroke: (x, y) => (bottom: 0.3pt + hairline),
    ..item.rows.map(((label, value)) => (text(fill: muted, words(label)), words(value))).flatten(),
  ))
}

#let banner(item) = block(width: 100%, fill: wash, stroke: (left: 2.5pt + navy), inset: 10pt, {
  text(9.9pt, words(item.text))
  if item.outcomes.len() > 0 {
    block(above: 9pt, for (subject, word, state) in item.outcomes {
      let colour = states.at(state).ink
      box(fill: white, stroke: 0.7pt + colour, radius: 2pt, inset: (x: 8pt, y: 6pt), {
        subject + h(7pt) + text(weight: "bold", fill: colour, sign(state) + " " + word)
      })
      h(7pt)
    })
  }
})

#let render(items) = for (index, item) in items.enumerate() {
  if item.kind == "paragraph" {
    // An introduction stays with what it introduces.
    let leads = index == 0 and items.len() > 1 and item.text.len() < 900
    block(sticky: leads, above: 1em, below: 1em, par(words(item.text)))
  } else if item.kind == "heading" {
    heading(level: 2, words(item.text))
  } else if item.kind == "bullets" {
    list(..item.items.map(words))
  } else if item.kind == "facts" {
    facts(item)
  } else if item.kind == "banner" {
    banner(item)
  } else if item.kind == "table" {
    data-table(item)
  } else if item.kind == "picture" {
    block(breakable: false, above: 13pt, below: 13pt, figure(
      layout(room => {
        let natural = measure(image(item.file))
        align(left, image(item.file, width: calc.min(room.width, 250pt * (natural.width / natural.height))))
      }),
      kind: image,
      caption: words(item.title),
    ))
  } else {
    block(breakable: false, above: 13pt, below: 13pt, {
      figure(image(item.file, width: 100%), kind: image, caption: words(item.title))
      let note = item.at("note", default: "")
      if note != "" { v(-8pt) + text(6.8pt, fill: muted, words(note)) }
    })
  }
}

#let first-page = {
  grid(
    columns: (1fr, auto),
    column-gutter: 12pt,
    {
      text(8.1pt, fill: muted, tracking: 0.4pt, upper(data.kind))
      block(above: 9pt, text(
        if data.title.len() > 70 { 11.7pt } else { 17.1pt },
        weight: "bold",
        fill: navy,
        words(data.title),
      ))
      let origin = (data.issuer, data.number, data.issue, data.as_of).filter(part => part != "")
      if origin.len() > 0 { block(above: 9pt, words(origin.join("  ·  "))) }
    },
    if data.logo {
      box(width: 45mm, height: 17mm, align(right + top, context {
        let natural = measure(image("logo.png"))
        let wide = natural.width / natural.height > 45 / 17
        if wide { image("logo.png", width: 45mm) } else { image("logo.png", height: 17mm) }
      }))
    },
  )
  v(3pt)
  set text(8.1pt)
  set heading(outlined: false)
  render(data.summary)
}

// The summary is one page however many heights there are: if need be, it is set smaller.
#block(height: 100%, layout(room => {
  let fits(factor) = (
    measure(block(width: room.width / factor, first-page)).height * factor <= room.height
  )
  let factor = (1, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.4).find(fits)
  if factor == none { factor = 0.3 }
  let content = block(width: room.width / factor, height: room.height / factor, first-page)
  place(top + left, scale(factor * 100%, origin: top + left, reflow: true, content))
}))
#pagebreak()

#{
  set heading(outlined: false)
  render(data.control)
}

#if data.contents {
  show outline: set text(7.7pt)
  show outline.entry: set block(above: 0.65em)
  heading(level: 2, outlined: false, "Contents")
  outline(title: none, depth: 1)
}

#let chapters(sections) = for section in sections {
  heading(level: 1, words(section.title))
  render(section.blocks)
}

#let numbered(pattern) = (..place) => numbering(pattern, ..place) + h(0.3em)
#set heading(numbering: numbered("1.1"))
#chapters(data.sections.filter(section => not section.appendix))
#if data.contents { pagebreak(weak: true) }
#counter(heading).update(0)
#set heading(numbering: numbered("A.1"))
#chapters(data.sections.filter(section => section.appendix))
