// Package rig has the helpers that the e2e suite shares with the nested module in e2e/tools.
// It uses only the standard library, so that it adds nothing to go.mod.
package rig

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"time"
)

// Tester is what a test, a property and a script have in common.
type Tester interface {
	Helper()
	Errorf(format string, args ...any)
	Fatalf(format string, args ...any)
}

// Must panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Equal fails the test if two values differ, and shows where the difference begins. A nil list or map equals an empty one.
func Equal[T any](t Tester, what string, got, want T) {
	t.Helper()
	if same(reflect.ValueOf(&got), reflect.ValueOf(&want)) {
		return
	}
	gotText := fmt.Sprintf("%#v", got)
	wantText := fmt.Sprintf("%#v", want)
	common := 0
	for common < min(len(gotText), len(wantText)) && gotText[common] == wantText[common] {
		common++
	}
	from := max(0, common-200)
	t.Errorf("%s, from byte %d:\n got %.800s\nwant %.800s", what, from, gotText[from:], wantText[from:])
}

func same(a, b reflect.Value) bool {
	if !a.IsValid() || !b.IsValid() || a.Type() != b.Type() {
		return a.IsValid() == b.IsValid() && !a.IsValid()
	}
	switch a.Kind() {
	case reflect.Pointer, reflect.Interface:
		return same(a.Elem(), b.Elem())
	case reflect.Slice, reflect.Array:
		return a.Len() == b.Len() && all(a.Len(), func(i int) bool { return same(a.Index(i), b.Index(i)) })
	case reflect.Struct:
		return all(a.NumField(), func(i int) bool { return same(a.Field(i), b.Field(i)) })
	case reflect.Map:
		keys := a.MapKeys()
		return a.Len() == b.Len() && all(len(keys), func(i int) bool { return same(a.MapIndex(keys[i]), b.MapIndex(keys[i])) })
	}
	return a.Equal(b)
}

func all(count int, holds func(i int) bool) bool {
	for i := range count {
		if !holds(i) {
			return false
		}
	}
	return true
}

// Contains fails the test unless the text contains each part.
func Contains(t Tester, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in: %.2000s", part, text)
		}
	}
}

// Eventually waits until done returns true.
func Eventually(t Tester, what string, done func() bool) {
	t.Helper()
	deadline := time.Now().Add(30 * time.Second)
	for !done() {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
		time.Sleep(10 * time.Millisecond)
	}
}

// WriteFile writes a file, creates its folder if necessary, and returns the file's path.
func WriteFile(path, text string) string {
	Must(0, os.MkdirAll(filepath.Dir(path), 0o700))
	Must(0, os.WriteFile(path, []byte(text), 0o600))
	return path
}
