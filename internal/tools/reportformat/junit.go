package reportformat

import "encoding/xml"

// TestCase is one test in a JUnit report. It has a Failure if it failed, and an Error if it could not run.
type TestCase struct {
	Name    string   `xml:"name,attr"`
	Suite   string   `xml:"classname,attr"`
	File    string   `xml:"file,attr,omitempty"`
	Line    int      `xml:"line,attr,omitempty"`
	Failure *Outcome `xml:"failure"`
	Error   *Outcome `xml:"error"`
	Output  string   `xml:"system-out,omitempty"`
}

// Outcome says why a test did not pass.
type Outcome struct {
	Message string `xml:"message,attr"`
	Details string `xml:",chardata"`
}

type totals struct {
	Tests    int `xml:"tests,attr"`
	Failures int `xml:"failures,attr"`
	Errors   int `xml:"errors,attr"`
}

func (t *totals) count(test TestCase) {
	t.Tests++
	if test.Failure != nil {
		t.Failures++
	}
	if test.Error != nil {
		t.Errors++
	}
}

type testSuite struct {
	Name string `xml:"name,attr"`
	totals
	Cases []TestCase `xml:"testcase"`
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
	for _, test := range tests {
		suite := suites[test.Suite]
		if suite == nil {
			suite = &testSuite{Name: test.Suite}
			suites[test.Suite] = suite
			report.Suites = append(report.Suites, suite)
		}
		suite.Cases = append(suite.Cases, test)
		suite.count(test)
		report.count(test)
	}
	document, err := xml.MarshalIndent(report, "", "  ")
	if err != nil {
		panic(err) // happens only for a type that XML cannot represent
	}
	return xml.Header + string(document) + "\n"
}
