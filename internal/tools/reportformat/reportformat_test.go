package reportformat

import (
	"encoding/xml"
	"testing"
	"time"
)

func TestPropertiesAndMessagesHaveTheirOwnEscapes(t *testing.T) {
	got := Annotation{Level: "error", File: "./a,b:c%.yaml", Line: 3, Title: "x\r\n::y", Message: "a,b:c%0A\r\n::stop\x1b"}.String()
	want := "::error file=a%2Cb%3Ac%25.yaml,line=3,title=x%0D%0A%3A%3Ay::a,b:c%25.yaml:3: a,b:c%250A%0D%0A::stop\uFFFD\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	if got := (Annotation{Level: "notice", Message: "m"}).String(); got != "::notice::m\n" {
		t.Errorf("without properties: %q", got)
	}
}

func TestJUnitStaysWellFormed(t *testing.T) {
	const text = "<a b=\"c\">&]]>\x00\x1b\xff\uFFFE\n"
	const want = "<a b=\"c\">&]]>\uFFFD\uFFFD\uFFFD\uFFFD\n"
	document := JUnit([]TestCase{{Name: text, Suite: text, File: text, Failure: &Outcome{Message: text, Details: text}}})
	var parsed testSuites
	if err := xml.Unmarshal([]byte(document), &parsed); err != nil {
		t.Fatal(err)
	}
	test := parsed.Suites[0].Cases[0]
	if test.Name != want || *test.Failure != (Outcome{Message: want, Details: want}) || parsed.Failures != 1 {
		t.Errorf("got %s", document)
	}
}

func TestAMessageHasItsPlaceOnce(t *testing.T) {
	for want, annotation := range map[string]Annotation{
		"::error file=a::a: m\n":          {Level: "error", File: "a", Message: "m"},
		"::error file=a,line=2::a:2: m\n": {Level: "error", File: "./a", Line: 2, Message: "./a:2: m"},
	} {
		if got := annotation.String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestJUnitHasTimesAndDistinctNames(t *testing.T) {
	test := TestCase{Name: "n", Suite: "a.test.yaml", File: "a.test.yaml", Line: 7, Duration: 1500 * time.Millisecond}
	const want = xml.Header + `<testsuites tests="3" failures="0" errors="0" time="4.500">
  <testsuite name="a.test.yaml" tests="3" failures="0" errors="0" time="4.500" skipped="0" file="a.test.yaml">
    <testcase name="n" classname="a_test_yaml" time="1.500"></testcase>
    <testcase name="n (line 7)" classname="a_test_yaml" time="1.500"></testcase>
    <testcase name="n (line 7, number 2)" classname="a_test_yaml" time="1.500"></testcase>
  </testsuite>
</testsuites>
`
	if got := JUnit([]TestCase{test, test, test}); got != want {
		t.Errorf("got %s", got)
	}
}
