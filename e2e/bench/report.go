package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// table gathers one figure from each run in each of its cells.
type table struct {
	title   string
	rows    []string
	columns []string
	figures map[cell][]float64
}

type cell struct{ row, column string }

// table returns the table with a title, which a part fills again in each run.
func (b *bench) table(title string) *table {
	for _, known := range b.tables {
		if known.title == title {
			return known
		}
	}
	added := &table{title: title, figures: map[cell][]float64{}}
	b.tables = append(b.tables, added)
	return added
}

// note records the median of one run's rounds as that run's figure.
func (t *table) note(row, column string, rounds ...float64) {
	if !slices.Contains(t.rows, row) {
		t.rows = append(t.rows, row)
	}
	if !slices.Contains(t.columns, column) {
		t.columns = append(t.columns, column)
	}
	at := cell{row, column}
	t.figures[at] = append(t.figures[at], median(rounds))
}

func (t *table) print() {
	fmt.Printf("\n## %s\n\n", t.title)
	fmt.Printf("| | %s |\n", strings.Join(t.columns, " | "))
	fmt.Printf("|---|%s\n", strings.Repeat("--:|", len(t.columns)))
	for _, row := range t.rows {
		line := []string{row}
		for _, column := range t.columns {
			line = append(line, spread(t.figures[cell{row, column}]))
		}
		fmt.Printf("| %s |\n", strings.Join(line, " | "))
	}
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// ratios divides two lists of figures, round by round.
func ratios(dividends, divisors []float64) []float64 {
	var quotients []float64
	for round := range dividends {
		quotients = append(quotients, dividends[round]/divisors[round])
	}
	return quotients
}

// spread returns the median, the minimum and the maximum.
func spread(values []float64) string {
	if len(values) == 0 {
		return ""
	}
	return fmt.Sprintf("%s (%s to %s)", rounded(median(values)), rounded(slices.Min(values)), rounded(slices.Max(values)))
}

func rounded(value float64) string {
	switch {
	case value < 10:
		return fmt.Sprintf("%.2f", value)
	case value < 100:
		return fmt.Sprintf("%.1f", value)
	case value < 1000:
		return fmt.Sprintf("%.0f", value)
	}
	return withThousandsSeparators(int(math.Round(value)))
}

func withThousandsSeparators(number int) string {
	if number < 1000 {
		return strconv.Itoa(number)
	}
	return withThousandsSeparators(number/1000) + fmt.Sprintf(",%03d", number%1000)
}
