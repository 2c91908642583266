using System.Globalization;
using System.Text.Json.Nodes;
using NonLife.Data;
using NonLife.Reserves;

namespace NonLife.Facade.Tests;

/// <summary>The stored cases, run through the command as their flags give them, and both reserves on real books.</summary>
public static class ReserveReferenceTests
{
    [Test("published")]
    [Test("awkward")]
    [Test("calibrated")]
    public static void Triangles_give_the_reference_values(string folder)
    {
        var expected = Expected(folder);
        foreach (var own in expected["cases"]!.AsArray())
        {
            var (input, tolerance) = (
                (string)own!["input"]!,
                (double)(own["relativeTolerance"] ?? expected["relativeTolerance"])!
            );
            var path = input.StartsWith("data/", StringComparison.Ordinal)
                ? Repository.RealData(input.Split(':')[0][5..])
                : Repository.Reference($"reserves/{folder}/{input}");
            string[] cut = input.Contains(':') ? ["--by", "segment", "--valuation", "1997-12-31"] : [];
            var segment = Run.Of(["reserve", "triangle", path, .. Flags(own), .. cut, "--json"]).Noted().Json["segments"]!
                .AsArray()
                .Single(found => (string)found!["name"]! is "all" or "comauto-353")!;
            IEnumerable<JsonNode?> Each(string list, string key) => segment[list]!.AsArray().Select(item => item![key]);
            foreach (
                var (key, value) in own.AsObject()
                    .Where(entry =>
                        entry.Key
                            is not (
                                "input"
                                or "flags"
                                or "relativeTolerance"
                                or "printed"
                                or "weights"
                                or "means"
                                or "variances"
                                or "degreesOfFreedom"
                            )
                    )
            )
            {
                var (wanted, found) = key switch
                {
                    "ultimates" => (value!.AsArray(), Each("origins", "ultimate")),
                    "standardErrors" => (value!.AsArray(), Each("origins", "standardError")),
                    "cashFlows" => (value!.AsArray(), Each("cashFlows", "amount")),
                    "factors" => (value!.AsArray(), segment[key]!.AsArray()),
                    "quantiles" => (
                        value!.AsObject().Select(level => level.Value),
                        value
                            .AsObject()
                            .Select(level =>
                                segment[key]!
                                    .AsArray()
                                    .Single(quantile =>
                                        (double)quantile!["level"]! == double.Parse(level.Key, CultureInfo.InvariantCulture)
                                    )!["amount"]
                            )
                    ),
                    _ => ((IEnumerable<JsonNode?>)[value], (IEnumerable<JsonNode?>)[segment[key]]),
                };
                Assert.Equal(wanted.Count(), found.Count());
                Assert.All(wanted.Zip(found), pair =>
                    Near($"{input} {own["flags"]}: {key}", (double)pair.First!, (double)pair.Second!, tolerance)
                );
            }

            Assert.All(own["printed"]?.AsObject().Where(entry => entry.Key != "source") ?? [], entry =>
                Assert.Equal((double)entry.Value!, (double)segment[entry.Key]!, 1.0)
            );
        }
    }

    [Test(0)]
    [Test(1)]
    [Test(2)]
    [Test(3)]
    [Test(4)]
    public static void Claims_give_the_reference_values(int index)
    {
        var expected = Expected("claims");
        var (own, tolerances) = (expected["cases"]![index]!, expected["relativeTolerance"]!);
        var json = Run.Of([
            "reserve",
            "claims",
            Repository.Reference($"reserves/claims/{own["input"]}"),
            .. Flags(own),
            "--json",
        ]).Json;
        static double PerClaim(JsonNode result) => (double)result["unreported"]! / (double)result["unreportedCount"]!;
        Near("open", (double)own["open"]!, (double)json["open"]!, (double)tolerances["open"]!);
        Near("trend", (double)own["trend"]!, (double)json["trend"]!, (double)tolerances["trend"]!);
        Near("unreported", PerClaim(own), PerClaim(json), (double)tolerances["unreportedPerClaim"]!);
        Near("within", (double)own["within365"]!, (double)json["within"]![0]!["amount"]!, (double)tolerances["within365"]!);
    }

    [Test]
    public static void On_Schedule_P_the_calibrated_range_holds_what_was_paid_and_Macks_does_not()
    {
        var table = Table.Read(Repository.RealData("reserves-schedule-p.csv"));
        var (names, ages, paid) = (table.GetTexts("segment"), table.GetNumbers("age"), table.GetNumbers("paid"));
        var outcomes = Enumerable
            .Range(0, table.RowCount)
            .Where(row => ages[row] == 10)
            .GroupBy(row => names[row])
            .ToDictionary(book => book.Key, book => book.Sum(row => paid[row]));
        double Held(ReserveRange range) =>
            Reserve
                .FromTriangles(
                    table,
                    new()
                    {
                        Origin = "origin",
                        Development = "age",
                        Amount = "paid",
                        By = "segment",
                        Valuation = new(1997, 12, 31),
                        Range = range,
                    }
                )
                .Segments.Where(book => book.Latest >= 1000 && book.Triangle.All(row => row.All(amount => amount > 0)))
                .Average(book => Math.Abs(book.Distribution!.Cdf(outcomes[book.Name]) - 0.5) < 0.45 ? 1 : 0);

        Assert.InRange(Held(ReserveRange.Calibrated), 0.83, 0.97);
        Assert.InRange(Held(ReserveRange.Mack), 0, 0.75);
    }

    [Test]
    public static void On_the_injury_book_a_back_test_in_money_holds_what_was_paid()
    {
        var table = Table.Read(Repository.RealData("reserves-injury.csv"));
        var (then, now) = (new DateOnly(1995, 12, 31), new DateOnly(1996, 12, 31));
        var result = Reserve.FromClaims(
            table,
            new()
            {
                Valuation = now,
                Backtest = [then],
                Components = 2,
                Starts = 2,
                Bootstrap = 40,
            }
        );
        var paid = table
            .GetDates("occurred")
            .Zip(table.GetDates("closed"), table.GetNumbers("amount"))
            .Where(claim => claim.First <= then && claim.Second > then && claim.Second <= now)
            .Sum(claim => claim.Third);
        Near("paid", paid, result.Backtests[0].Realised, 1e-12);
        Assert.InRange(paid, result.Backtests[0].Interval.Lower, result.Backtests[0].Interval.Upper);
        Assert.InRange(result.Unreported / result.Reserve, 0.02, 0.2);
    }

    internal static void Near(string label, double expected, double actual, double tolerance) =>
        Assert.True(
            Math.Abs(actual - expected) <= tolerance * Math.Abs(expected),
            $"{label}: expected {expected}, but got {actual}"
        );

    private static JsonNode Expected(string folder) =>
        JsonNode.Parse(File.ReadAllText(Repository.Reference($"reserves/{folder}/expected.json")))!;

    private static string[] Flags(JsonNode own) => ((string)own["flags"]!).Split(' ');
}
