using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;

namespace NonLife.Facade.Tests;

/// <summary>Each parser gets seeded mutations of sound input, and must give a result or an <see cref="InputException"/>.</summary>
public static partial class FuzzTests
{
    private static readonly int Cases =
        4 * int.Parse(Environment.GetEnvironmentVariable("NONLIFE_CASES") ?? "100", CultureInfo.InvariantCulture);

    private static readonly string[] Signs =
    [
        .. "\"'`,;.:+-*/()[]{}%$€~=#\\ \t\r\n\0\ufeff\ufffe\ud800éＡ９٣".Select(sign => $"{sign}"),
        .. "0 00 1e999 99999999999999999999 NA Jan Total log( factor( season( // /*".Split(' '),
    ];

    private static readonly string[] JsonValues =
    [
        .. """null true 0 -1 0.5 2 1e-320 1e308 1e999 2147483648 "" "x" "\ud800" "1..999999999" [] [null] [[]] [1,2,3,4,5,6,7,8,9] {} {"$type":"System.IO.FileInfo"}""".Split(
            ' '
        ),
    ];

    [Test]
    public static void Formulas()
    {
        var table = Samples.Claims.Where(row => row < 30);
        Fuzz("~ (channel + `vehicle`) * log(age) + season(occurred, 2) + factor(limit):log1p(loss)", 10 * Cases, text =>
            Design.Learn(text, table).Apply(table)
        );
        Fuzz(
            "ns(log(age + 1), df = 2):relevel(cut(loss, 1e3), '(1000,inf)') + poly(age, 2, range = c(-1, 99)) + I(-pmin(age, 50)^2/(limit >= 9))",
            10 * Cases,
            text => Assert.All(Design.Learn(text, table).Apply(table), column => Assert.DoesNotContain(double.NaN, column))
        );
    }

    [Test("x\n($1,234.50)\n1.234e3\n$ 7\n")]
    [Test("x;y\n1.234,5 %;a\n12,5 %;b\n")]
    [Test("Title\n\nx,y\n31/12/2024 23:59,1\n3-Apr-21,2\n44289.5,3\n\"April 3, 2021\",4\n")]
    [Test("x\ty\n2024Q1\t1\nDec-21\t2\nP7\t3\n2024-03\t6\n")]
    public static void Tables_numbers_dates_and_periods(string sound)
    {
        Action<Table>[] uses =
        [
            table => Assert.All(table.GetNumbers("x"), value => Assert.True(double.IsFinite(value))),
            table => table.GetDates("x"),
            table => Periods.Read(table, "x"),
            table => Timeline.Read([table], "x"),
            table => Design.Learn("x", table).Apply(table),
        ];
        Array.ForEach(uses, use => Fuzz(sound, 2 * Cases, text => use(Samples.Csv(text))));
    }

    [Test("fire.submission.json")]
    [Test("liability.submission.json")]
    [Test("tenders.json")]
    public static void Hand_written_json(string name)
    {
        using var folder = new Folder();
        File.Copy(Repository.Example("fire-profile.csv"), folder["fire-profile.csv"]);
        Fuzz(File.ReadAllText(Repository.Example(name)), Cases, text =>
        {
            File.WriteAllBytes(folder[name], Encoding.UTF8.GetBytes(text));
            _ = name == "tenders.json" ? TenderOptions.Load(folder[name]) : (object)Submission.Load(folder[name]);
        });
    }

    [Test("mixture")]
    [Test("joint-mixture")]
    [Test("bundle")]
    [Test("credit-factors")]
    [Test("invoice-process")]
    [Test("scorecard")]
    [Test("treaty-calibration")]
    public static void Model_files(string kind)
    {
        Func<string, object> open = kind switch
        {
            "mixture" => text => MixtureModel.FromJson(text),
            "joint-mixture" => text => JointModel.FromJson(text),
            "bundle" => text => BundleModel.FromJson(text),
            "credit-factors" => FactorModel.FromJson,
            "invoice-process" => InvoiceModel.FromJson,
            "scorecard" => Scorecard.FromJson,
            _ => TreatyCalibration.FromJson,
        };
        var sound = File.ReadAllText(Repository.Reference($"model-files/{kind}-1.json"));
        Assert.Equal(open(sound).ToString(), open($"\ufeff// Saved by hand.\n{sound.TrimEnd()[..^1]},}}").ToString());
        Fuzz(sound, Cases, text => Assert.NotNull(open(text).ToString()));
    }

    private static void Fuzz(string sound, int cases, Action<string> parse)
    {
        var (random, refused) = (new Random(1), 0);
        for (var trial = 0; trial < cases; trial++)
        {
            var text = Enumerable.Range(0, random.Next(1, 3)).Aggregate(sound, (own, _) => Mutate(own, random));
            try
            {
                // The wait is a guard against a hang, and no measure of speed.
                Task.Factory.StartNew(() => parse(text), TaskCreationOptions.LongRunning)
                    .WaitAsync(TimeSpan.FromMinutes(1))
                    .GetAwaiter()
                    .GetResult();
            }
            catch (InputException)
            {
                refused++;
            }
            catch (Exception error)
            {
                var from = Math.Max(0, text.AsSpan().CommonPrefixLength(sound) - 80);
                Assert.Fail($"Case {trial}, near {Wording.Printable(text[from..Math.Min(text.Length, from + 160)])}: {error}");
            }
        }

        Assert.NotEqual(0, refused);
    }

    /// <summary>JSON mostly has a whole value replaced, so that the damage gets past the syntax.</summary>
    private static string Mutate(string text, Random random)
    {
        if (text.Contains("\":", StringComparison.Ordinal) && random.Next(5) > 0)
        {
            var values = (random.Next(3) == 0 ? Container() : Scalar()).Matches(text);
            var value = values.Count > 0 ? values[random.Next(values.Count)] : Match.Empty;
            return text.Remove(value.Index, value.Length).Insert(value.Index, JsonValues[random.Next(JsonValues.Length)]);
        }

        var place = random.Next(text.Length + 1);
        var cut = text.Remove(place, Math.Min(random.Next(3), text.Length - place));
        return cut.Insert(place, random.Next(4) == 0 ? text[random.Next(place + 1)..place] : Signs[random.Next(Signs.Length)]);
    }

    [GeneratedRegex("""(?<=[:\[,]\s*)(?:"[^"]*"|[-\w.+]+)(?=\s*[,\]}])""")]
    private static partial Regex Scalar();

    [GeneratedRegex(@"\[[^\[\]]*\]|\{[^{}]*\}")]
    private static partial Regex Container();
}
