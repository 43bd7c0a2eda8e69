package main

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const (
	referenceFile = "../../docs/commands.md"
	updateCommand = "go test ./cmd/cloudapi -run TestCommandReference -update"
)

var update = flag.Bool("update", false, "rewrite docs/commands.md")

func TestCommandReferenceIsCurrent(t *testing.T) {
	want := renderReference(newRootCommand())
	if *update {
		if err := os.WriteFile(referenceFile, []byte(want), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	page, err := os.ReadFile(referenceFile)
	if err != nil {
		t.Fatalf("%v\nTo create the page, run: %s", err, updateCommand)
	}
	got := strings.ReplaceAll(string(page), "\r\n", "\n") // Git on Windows may convert the line endings
	if got != want {
		t.Errorf("docs/commands.md does not match the help text. To update it, run: %s\n%s", updateCommand, firstDifference(got, want))
	}
}

func TestMarkdownCellEscapesSpecialCharacters(t *testing.T) {
	got := markdownCell("a|b *.yaml <dir> --no-samples CLOUDAPI_URL")
	if want := "a\\|b \\*.yaml \\<dir> `--no-samples` `CLOUDAPI_URL`"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// firstDifference describes the first line that differs between two different texts.
func firstDifference(got, want string) string {
	gotLines, wantLines := strings.SplitAfter(got, "\n"), strings.SplitAfter(want, "\n")
	i := 0
	for i < min(len(gotLines), len(wantLines))-1 && gotLines[i] == wantLines[i] {
		i++
	}
	return fmt.Sprintf("line %d is: %q\nit should be: %q", i+1, gotLines[i], wantLines[i])
}

// renderReference returns the text of docs/commands.md. It never executes a command, so the environment has no effect on it.
func renderReference(root *cobra.Command) string {
	var page strings.Builder
	fmt.Fprintf(&page, "# Command reference\n\nThis page is generated from the help text of the commands. To update it, run `%s`.\n\n",
		updateCommand)
	page.WriteString("| Command | Description |\n|---|---|\n")
	commands := withSubcommands(root)
	for _, command := range commands {
		fmt.Fprintf(&page, "| %s | %s |\n", linkTo(command), markdownCell(command.Short))
	}
	page.WriteString("\nEvery command also accepts `--help`. `cloudapi completion --help` explains how to set up tab completion in your shell.\n")

	serve := commands[slices.IndexFunc(commands, func(command *cobra.Command) bool { return command.Name() == "serve" })]
	for _, command := range commands {
		fmt.Fprintf(&page, "\n## %s\n\n%s\n", command.CommandPath(), markdown(cmp.Or(command.Long, command.Short+".")))
		// These blocks are text and not sh, because the manual's test runs every sh block.
		fmt.Fprintf(&page, "\n```text\n%s\n```\n", usageLines(command))
		if command.Example != "" {
			fmt.Fprintf(&page, "\nFor example:\n\n```text\n%s\n```\n", indentation.ReplaceAllString(command.Example, ""))
		}
		writeFlags(&page, command, serve)
	}
	return page.String()
}

func withSubcommands(command *cobra.Command) []*cobra.Command {
	commands := []*cobra.Command{command}
	for _, subcommand := range command.Commands() {
		if subcommand.IsAvailableCommand() {
			commands = append(commands, withSubcommands(subcommand)...)
		}
	}
	return commands
}

func linkTo(command *cobra.Command) string {
	return fmt.Sprintf("[`%s`](#%s)", command.CommandPath(), strings.ReplaceAll(command.CommandPath(), " ", "-"))
}

func usageLines(command *cobra.Command) string {
	switch {
	case !command.HasSubCommands():
		return command.UseLine()
	case command.HasParent(): // a group, such as roles, does nothing without a subcommand
		return command.CommandPath() + " COMMAND"
	}
	return command.UseLine() + "\n" + command.CommandPath() + " COMMAND"
}

// writeFlags writes a command's table of flags. A command that has every flag of serve links to serve, and lists only the differences.
func writeFlags(page *strings.Builder, command, serve *cobra.Command) {
	flags, serveFlags := visibleFlags(command), visibleFlags(serve)
	isMissing := func(f *pflag.Flag) bool { return command.Flag(f.Name) == nil }
	if command != serve && !slices.ContainsFunc(serveFlags, isMissing) {
		flags = slices.DeleteFunc(flags, func(f *pflag.Flag) bool {
			shared := serve.Flag(f.Name)
			return shared != nil && flagRow(shared) == flagRow(f)
		})
		fmt.Fprintf(page, "\nThis command accepts all the flags of %s.", linkTo(serve))
		if len(flags) > 0 {
			page.WriteString(" These flags differ:")
		}
		page.WriteString("\n")
	}
	if len(flags) > 0 {
		page.WriteString("\n| Flag | Value | Default | Environment variable | Description |\n|---|---|---|---|---|\n")
	}
	for _, f := range flags {
		page.WriteString(flagRow(f))
	}
}

func visibleFlags(command *cobra.Command) []*pflag.Flag {
	var flags []*pflag.Flag
	command.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			flags = append(flags, f)
		}
	})
	return flags
}

func flagRow(f *pflag.Flag) string {
	value, description := pflag.UnquoteUsage(f)
	variable := strings.Join(f.Annotations[environmentAnnotation], "")
	description = strings.Replace(description, " [$"+variable+"]", "", 1) // the variable has its own column
	defaultValue := f.DefValue
	if slices.Contains([]string{"false", "[]", "0s"}, defaultValue) { // --help leaves these out too
		defaultValue = ""
	}
	cells := []string{codeCell("--" + f.Name), codeCell(value), codeCell(defaultValue), codeCell(variable), markdownCell(description)}
	return "| " + strings.Join(cells, " | ") + " |\n"
}

var (
	indentation    = regexp.MustCompile(`(?m)^  `)
	flagOrVariable = regexp.MustCompile(`--[a-z]+(-[a-z]+)*|CLOUDAPI_[A-Z_]+`)
	escaper        = strings.NewReplacer(`\`, `\\`, "*", `\*`, "<", `\<`)
)

// markdown escapes help text, and formats its flags and environment variables as code.
func markdown(text string) string {
	return flagOrVariable.ReplaceAllString(escaper.Replace(text), "`$0`")
}

func markdownCell(text string) string { return strings.ReplaceAll(markdown(text), "|", `\|`) }

// codeCell escapes only |, because * and < have no special meaning in code.
func codeCell(text string) string {
	if text == "" {
		return ""
	}
	return "`" + strings.ReplaceAll(text, "|", `\|`) + "`"
}
