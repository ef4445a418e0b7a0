package dataset_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/gofreport/gofreport/internal/audit/audittest"
)

// patient is a row of the epilepsy trial, with a fraction, a large number and an accent, so that
// every way of writing those matters.
type patient struct {
	Subject   int64   `parquet:"subject"`
	Treatment string  `parquet:"treatment,dict"`
	Rate      float64 `parquet:"rate"` // baseline seizures in two weeks
	Days      int64   `parquet:"days"` // age
	Total     int64   `parquet:"total"`
}

func patients(t *testing.T) (all []patient) {
	content, err := os.ReadFile(filepath.Join(audittest.Root(), "examples", "data", "epilepsy.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range strings.Fields(string(content))[1:] {
		cells := strings.Split(line, ",")
		at := func(i int) int64 {
			value, _ := strconv.ParseInt(cells[i], 10, 64) // the deviance below shows that they parse
			return value
		}
		all = append(all, patient{
			at(0), strings.Replace(cells[1], "placebo", "placébo", 1), float64(at(2)) / 4, 365 * at(3), at(4) + at(5) + at(6) +
				at(7),
		})
	}
	return all
}

func (p patient) cells() []string {
	whole := func(value int64) string { return strconv.FormatInt(value, 10) }
	return []string{whole(p.Subject), p.Treatment, strconv.FormatFloat(p.Rate, 'f', -1, 64), whole(p.Days), whole(p.Total)}
}

// audit returns all that an audit finds, as JSON.
func audit(t *testing.T, from string, files audittest.Files) string {
	t.Helper()
	r := audittest.Run(t, `
data:
  trial: {`+from+`, id: subject, derive: {age: days / 365}, filter: subject != 49}
models:
  m: {formula: total ~ log(rate) * treatment + age, family: poisson}
checks: [overdispersion, link, influence]`, files)
	// R: deviance(glm(y1 + y2 + y3 + y4 ~ log(base/4) * treatment + age, poisson, epilepsy, subset = subject != 49))
	audittest.Near(t, "deviance", audittest.Value(t, r.Models[0].Content, "deviance"), 435.666128496, 1e-8)
	found, err := json.Marshal([]any{r.Models, r.Checks, r.Data[0].Variables, r.Data[0].Warnings})
	if err != nil {
		t.Fatal(err)
	}
	return string(found)
}

func textForms(t *testing.T, clean string) map[string]string {
	replace := func(text, pattern, with string) string {
		return regexp.MustCompile(pattern).ReplaceAllString(text, with)
	}
	encoded := func(e encoding.Encoding, text string) string {
		text, err := e.NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	german := strings.NewReplacer(",", ";", ".", ",").Replace(clean)
	tabs := strings.ReplaceAll(clean, ",", "\t")
	quoted := replace(clean, `[^,\n]+`, `"$0"`)
	var packed bytes.Buffer
	packer := gzip.NewWriter(&packed)
	if _, err := packer.Write([]byte(clean)); errors.Join(err, packer.Close()) != nil {
		t.Fatal("cannot pack")
	}
	return map[string]string{
		"semicolons":          strings.ReplaceAll(clean, ",", ";"),
		"tabs":                tabs,
		"bars":                strings.ReplaceAll(clean, ",", "|"),
		"decimal commas":      german,
		"thousands in points": replace(german, `(\d)(\d{3});`, "$1.$2;"),
		"thousands in commas": replace(clean, `(\d+)(\d{3}),`, `"$1,$2",`),
		"byte-order mark":     "\ufeff" + clean,
		"UTF-16":              encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), tabs),
		"UTF-16 unmarked":     encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
		"Windows-1252":        encoded(charmap.Windows1252, german),
		"CR LF":               strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
		"quotes":              quoted,
		"line breaks":         replace(clean, `\n`, ",\"a \"\"note\"\",\n1,2\"\n"),
		"titles":              "Progabide trial,,,,\nExported by treatment, 2024\n\n" + clean,
		"blank rows":          strings.ReplaceAll(clean, "\n", "\n\n,,,,\n"),
		"empty columns":       strings.ReplaceAll(clean, "\n", ",,\n"),
		"spaces":              replace(clean, `[^,\n]+`, "  $0 "),
		"row names":           `"",` + replace(quoted, `\n("\d+")`, "\n$1,$1"),
		"gzip":                packed.String(),
	}
}

func TestEveryFormGivesTheSameAudit(t *testing.T) {
	rows := patients(t)
	header := []string{"subject", "treatment", "rate", "days", "total"}
	clean := strings.Join(header, ",") + "\n"
	workbook := excelize.NewFile()
	failed := workbook.SetSheetRow("Sheet1", "A1", &header)
	var values []string
	for i, p := range rows {
		clean += strings.Join(p.cells(), ",") + "\n"
		failed = errors.Join(failed,
			workbook.SetSheetRow("Sheet1", "A"+strconv.Itoa(i+2), &[]any{p.Subject, p.Treatment, p.Rate, p.Days, p.Total}))
		p.Treatment = "'" + p.Treatment + "'"
		values = append(values, "("+strings.Join(p.cells(), ",")+")")
	}
	var asWorkbook, asParquet bytes.Buffer
	if err := errors.Join(failed, workbook.Write(&asWorkbook), parquet.Write(&asParquet, rows)); err != nil {
		t.Fatal(err)
	}
	forms := textForms(t, clean)
	forms["Excel"], forms["Parquet"] = asWorkbook.String(), asParquet.String()

	want := audit(t, "path: trial", audittest.Files{"trial": clean})
	for name, content := range forms {
		t.Run(name, func(t *testing.T) {
			if content == clean || audit(t, "path: trial", audittest.Files{"trial": content}) != want {
				t.Error("the audit differs from that of the clean file, or the file does not")
			}
		})
	}
	t.Run("PostgreSQL", func(t *testing.T) {
		if os.Getenv("GOFREPORT_TEST_POSTGRES") == "" {
			t.Skip("no PostgreSQL server: source .ci/postgres to start one")
		}
		query := "SELECT * FROM (VALUES " + strings.Join(values, ",") + ") AS trial(" + strings.Join(header, ",") +
			") ORDER BY subject"
		if audit(t, "connection: GOFREPORT_TEST_POSTGRES, query: "+strconv.Quote(query), nil) != want {
			t.Error("the audit differs from that of the clean file")
		}
	})
}
