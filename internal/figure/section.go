package figure

// Section is one part of a report. A layout chooses and orders sections by
// their ids, which are dotted like those of figures.
type Section struct {
	ID     string  `json:"id"`
	Title  Value   `json:"title"`
	Blocks []Block `json:"blocks"`
}

// Block is one thing on the page. Exactly one field is set.
type Block struct {
	Heading   Value `json:"heading,omitzero"`
	Paragraph Value `json:"paragraph,omitzero"`
	// Figures lists ids, each shown with its label, value and error.
	Figures []string `json:"figures,omitempty"`
	Table   *Table   `json:"table,omitempty"`
	Chart   *Chart   `json:"chart,omitempty"`
}

// Heading starts a part of a section.
func Heading(title Value) Block { return Block{Heading: title} }

// Paragraph is running text.
func Paragraph(text Value) Block { return Block{Paragraph: text} }

// List shows the figures with these ids.
func List(ids ...string) Block { return Block{Figures: ids} }

// Table is a grid of values under a row of headers.
type Table struct {
	// ID is unique in a run, and names the table in the CSV export.
	ID string `json:"id"`
	// Sheet, if set, gives the table a sheet of that name in the workbook.
	Sheet   string  `json:"sheet,omitempty"`
	Title   Value   `json:"title,omitzero"`
	Columns []Value `json:"columns"`
	Rows    []Row   `json:"rows"`
	Note    Value   `json:"note,omitzero"`
}

// Row is a line of a table. A null cell shows as a dash, and Text("") as
// nothing.
type Row struct {
	Cells []Value `json:"cells"`
	Total bool    `json:"total,omitempty"`
}

// Add appends a row.
func (t *Table) Add(cells ...Value) { t.Rows = append(t.Rows, Row{Cells: cells}) }

// AddTotal appends a row that stands out.
func (t *Table) AddTotal(cells ...Value) { t.Rows = append(t.Rows, Row{Cells: cells, Total: true}) }

// Block puts the table on the page.
func (t *Table) Block() Block { return Block{Table: t} }
