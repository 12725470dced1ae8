package config_test

import (
	"strings"
	"testing"
	"time"
)

const mail = "[notify.mail]\nhost = 'smtp.example.org'\nfrom = 'a@example.org'\nto = 'b@example.org, C <c@example.org>'\n"

func TestNoticesHaveDefaults(t *testing.T) {
	got, err := load(t, mail)
	if n := got.Notify; err != nil || n.RemindAfter != 7*24*time.Hour || n.SummaryDay != nil || n.Mail.Port != 587 || len(n.Mail.Recipients) != 2 {
		t.Errorf("%+v, %v", n, err)
	}
	got, err = load(t, "[notify]\nremind = 'never'\nsummary = 'sunday'\n"+mail+"port = 465")
	if n := got.Notify; err != nil || n.RemindAfter != 0 || *n.SummaryDay != time.Sunday || n.Mail.Security != "tls" {
		t.Errorf("%+v, %v", n, err)
	}
}

func TestABadSettingIsNamedAndNeverQuoted(t *testing.T) {
	for content, want := range map[string]string{
		mail + "password = hunter":                                   "line 5",
		mail + "password = 77777777777777777777777":                  "line 5",
		mail + "password = 7777":                                     "notify.mail.password",
		mail + `password = "\uhunter"`:                               "single quotes",
		mail + "hunter==":                                            "line 5",
		mail + "host = 'hunter'":                                     "twice",
		mail + "port = 'hunter'":                                     "notify.mail.port",
		mail + "port = 70000":                                        "65535",
		mail + "pasword = 'hunter'":                                  "[notify.mail] takes host, port",
		mail + "operator = 'a'":                                      "[notify.mail] takes",
		mail + "password = 'hunter'":                                 "needs a username",
		mail + "password = 'hunter'\npassword_env = 'A'":             "only one of",
		mail + "security = 'hunter'":                                 `"starttls"`,
		mail + "security='none'\nusername='a'\npassword='hunter'":    "unencrypted",
		strings.Replace(mail, "smtp.", "smtp://a:hunter@", 1):        "notify.mail.host",
		strings.Replace(mail, "b@example.org", "hunter", 1):          "notify.mail.to",
		"[notify.mail]":                                              "notify.mail.host",
		"[notify.webhook]":                                           "notify.webhook.url",
		"[notify.webhook]\nurl = 'example.org/hunter'":               "notify.webhook.url",
		"[notify.ping]\nurl = 'https://a:7777/hunter@example.org/x'": "percent-encoded",
		"[notify.ping]\nurl = 'https://example.org/%hunter'":         "notify.ping.url",
		"[notify.ping]\non_failure = 'hunter'":                       `"silence"`,
		"[notify]\nping = 'https://example.org/hunter'":              "notify.ping",
		"[notify]\nremind = '0d'":                                    "notify.remind",
		"[notify]\ntimeout = '30'":                                   "notify.timeout",
		"[notify]\nsummary = 'weekly'":                               "day of the week",
		"[notify]\nsummary = 'Monday'":                               "needs [notify.mail]",
	} {
		_, err := load(t, content)
		if err == nil {
			t.Errorf("%q passes", content)
			continue
		}
		_, cause, _ := strings.Cut(err.Error(), "config.toml: ")
		if !strings.Contains(cause, want) || strings.Contains(cause, "hunter") || strings.Contains(cause, "7777") {
			t.Errorf("%q: %v", content, err)
		}
	}
}
