package reportformat

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// TestCase is one test in a JUnit report. It has a Failure if it failed, and an Error if it could not run.
type TestCase struct {
	Name     string
	Suite    string
	File     string
	Line     int
	Duration time.Duration
	Failure  *Outcome
	Error    *Outcome
	Output   string
}

// Outcome says why a test did not pass.
type Outcome struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

// seconds is written with three decimals, which is the most that Jenkins's schema allows.
type seconds float64

func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(s), 'f', 3, 64), nil
}

type totals struct {
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Time     seconds `xml:"time,attr"`
}

func (t *totals) count(test testCase) {
	t.Tests++
	t.Time += test.Time
	if test.Failure != nil {
		t.Failures++
	}
	if test.Error != nil {
		t.Errors++
	}
}

// testCase has no file and no line, because Jenkins's schema refuses them.
type testCase struct {
	Name    string   `xml:"name,attr"`
	Class   string   `xml:"classname,attr"`
	Time    seconds  `xml:"time,attr"`
	Failure *Outcome `xml:"failure"`
	Error   *Outcome `xml:"error"`
	Output  string   `xml:"system-out,omitempty"`
}

type testSuite struct {
	Name string `xml:"name,attr"`
	totals
	Skipped int        `xml:"skipped,attr"` // always 0, but some readers require it
	File    string     `xml:"file,attr,omitempty"`
	Cases   []testCase `xml:"testcase"`
}

type testSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	totals
	Suites []*testSuite `xml:"testsuite"`
}

// JUnit returns the tests as a JUnit XML document. A character that XML cannot hold becomes U+FFFD.
func JUnit(tests []TestCase) string {
	var report testSuites
	suites := map[string]*testSuite{}
	names := takenNames{}
	for _, test := range tests {
		suite := suites[test.Suite]
		if suite == nil {
			suite = &testSuite{Name: test.Suite, File: test.File}
			suites[test.Suite] = suite
			report.Suites = append(report.Suites, suite)
		}
		class := strings.ReplaceAll(test.Suite, ".", "_") // Jenkins reads what is before a dot as a package
		written := testCase{
			Name: names.take(class, test), Class: class, Time: seconds(test.Duration.Seconds()),
			Failure: test.Failure, Error: test.Error, Output: test.Output,
		}
		suite.Cases = append(suite.Cases, written)
		suite.count(written)
		report.count(written)
	}
	document, err := xml.MarshalIndent(report, "", "  ")
	if err != nil {
		panic(err) // happens only for a type that XML cannot represent
	}
	return xml.Header + string(document) + "\n"
}

type qualifiedName struct{ class, name string }

type takenNames map[qualifiedName]bool

// take returns a name that is new in its class. Readers merge tests that have one name, so a passed test could hide a failed one.
func (taken takenNames) take(class string, test TestCase) string {
	name := test.Name
	if taken[qualifiedName{class, name}] {
		name = fmt.Sprintf("%s (line %d)", test.Name, test.Line)
	}
	for number := 2; taken[qualifiedName{class, name}]; number++ {
		name = fmt.Sprintf("%s (line %d, number %d)", test.Name, test.Line, number)
	}
	taken[qualifiedName{class, name}] = true
	return name
}
