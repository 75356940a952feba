package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"regcap/internal/fault"
	"regcap/internal/source/cell"
	"regcap/internal/source/table"
)

// Query streams a query's rows to read, which may range over them once. The
// header is row 0.
func (s *Session) Query(ctx context.Context, query string, window Window, read func(header table.Row, rows iter.Seq2[table.Row, error]) error) error {
	statement, err := parseStatement(query, s.dialect.name, window)
	if err != nil {
		return err
	}
	if err := s.setZone(ctx, window.Period); err != nil {
		return s.failure(ctx, err)
	}
	if s.dialect.name != postgresName {
		return s.stream(ctx, statement, read)
	}
	// PostgreSQL abandons a transaction at its first error, and the other data
	// sets' faults are wanted too.
	if err := s.tx.Exec("savepoint data_set").Error; err != nil {
		return s.failure(ctx, err)
	}
	err = s.stream(ctx, statement, read)
	if _, bad := fault.In(err); bad {
		if err := s.tx.Exec("rollback to savepoint data_set").Error; err != nil {
			return s.failure(ctx, err)
		}
	}
	return err
}

func (s *Session) stream(ctx context.Context, statement statement, read func(table.Row, iter.Seq2[table.Row, error]) error) error {
	rows, header, types, err := s.run(ctx, statement)
	if err == nil && s.dialect.name == sqliteName && slices.ContainsFunc(types, isSQLiteTime) {
		if err = errors.Join(rows.Close(), rows.Err()); err == nil {
			rows, _, _, err = s.run(ctx, asStored(statement, len(types))) //nolint:rowserrcheck // each does
		}
	}
	if err != nil {
		return s.queryFailure(ctx, err)
	}
	defer rows.Close()
	return read(header, func(yield func(table.Row, error) bool) {
		if err := s.each(rows, types, yield); err != nil {
			yield(table.Row{}, s.queryFailure(ctx, err))
		}
	})
}

func (s *Session) run(ctx context.Context, statement statement) (rows *sql.Rows, header table.Row, types []string, err error) {
	if rows, err = s.tx.WithContext(ctx).Raw("?", statement).Rows(); err != nil {
		return nil, header, nil, err
	}
	columns, err := rows.ColumnTypes()
	if err != nil {
		_ = rows.Close()
		return nil, header, nil, err
	}
	for _, column := range columns {
		header.Cells = append(header.Cells, table.Cell{Text: table.Trim(column.Name())})
		types = append(types, strings.ToUpper(column.DatabaseTypeName()))
	}
	return rows, header, types, nil
}

func isSQLiteTime(declared string) bool {
	return strings.Contains(declared, "DATE") || strings.Contains(declared, "TIME")
}

// asStored hides the columns' declared types from the SQLite driver, which
// would parse their times and lose whether they had stated an offset.
func asStored(query statement, columns int) statement {
	names := make([]string, columns)
	for i := range names {
		names[i] = "c" + strconv.Itoa(i)
	}
	return query.within("with regcap_rows("+strings.Join(names, ", ")+") as (\n", "\n) select +"+strings.Join(names, ", +")+" from regcap_rows")
}

func (s *Session) each(rows *sql.Rows, types []string, yield func(table.Row, error) bool) error {
	values, targets := make([]any, len(types)), make([]any, len(types))
	for i := range values {
		targets[i] = &values[i]
	}
	row := table.Row{Cells: make([]table.Cell, len(types))}
	for rows.Next() {
		if row.Number++; row.Number > table.MostRows {
			return table.TooLong()
		}
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		for i, value := range values {
			row.Cells[i] = s.cellOf(value, types[i])
			switch text := row.Cells[i].Text; {
			case len(text) > table.MostCellBytes:
				return table.LongCell(row.Number)
			case !utf8.ValidString(text):
				return fault.Fault{Place: fault.Place{Row: row.Number}, Value: text, Cause: "this is not text in UTF-8", Remedy: "convert or leave out the column in the query"}
			}
		}
		if !yield(row, nil) {
			return nil
		}
	}
	return rows.Err()
}

// cellOf takes a driver's value. Exact decimals arrive as text, and stay so.
func (s *Session) cellOf(value any, declared string) table.Cell {
	switch v := value.(type) {
	case nil:
		return table.Cell{}
	case int64:
		return table.Cell{Text: strconv.FormatInt(v, 10), Kind: table.Number}
	case float32:
		return table.Cell{Text: strconv.FormatFloat(float64(v), 'f', -1, 32), Kind: table.Number}
	case float64:
		if declared == "FLOAT4" && s.dialect.name == postgresName {
			return s.cellOf(float32(v), declared)
		}
		return table.Cell{Text: table.FloatText(v), Kind: table.Number}
	case time.Time:
		if declared == "TIMESTAMPTZ" {
			v = v.In(s.target.Zone)
		}
		return table.Cell{Text: v.Format(time.DateOnly), Kind: table.Date}
	case []byte:
		if declared == "BIT" && len(v) == 1 && v[0] <= 1 {
			return s.cellOf(int64(v[0]), declared)
		}
		return s.textCell(string(v), declared)
	case string:
		return s.textCell(v, declared)
	}
	return table.Cell{Text: fmt.Sprint(value)}
}

func (s *Session) textCell(text, declared string) table.Cell {
	switch {
	case s.dialect.name == sqliteName:
	case declared == "NUMERIC" || strings.HasSuffix(declared, "DECIMAL"):
		return table.Cell{Text: text, Kind: table.Number}
	case declared == "TIMESTAMP" && s.dialect.name == mysqlName:
		if stamp, err := time.ParseInLocation(time.DateTime, text, s.stampZone); err == nil {
			return s.cellOf(stamp, "TIMESTAMPTZ")
		}
	}
	return table.Cell{Text: table.Trim(text)}
}

// Ask runs a query that returns one true or false. No row, and NULL, count as
// false, and a number as true unless it is zero.
func (s *Session) Ask(ctx context.Context, query string, window Window) (answer bool, err error) {
	notOneValue := fault.New("the query must return one true or false", "select a single condition, such as count(*) > 0")
	err = s.Query(ctx, query, window, func(header table.Row, rows iter.Seq2[table.Row, error]) error {
		if len(header.Cells) != 1 {
			return notOneValue
		}
		for row, err := range rows {
			if err != nil {
				return err
			}
			value, known := row.Cells[0], true
			if value.Kind == table.Number {
				answer = strings.Trim(value.Text, "-0.") != ""
			} else if value.Text != "" {
				answer, known = cell.Flag(value.Text)
			}
			if !known || row.Number > 1 {
				return notOneValue
			}
		}
		return nil
	})
	return answer && err == nil, err
}
