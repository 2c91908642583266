using NonLife.Credit;

namespace NonLife.Facade.Tests;

public static class FrequencyTests
{
    [Test]
    public static void The_example_s_hazards_are_recovered_despite_late_entry()
    {
        var groups = Run.Of(
            "credit",
            "frequency",
            Repository.Example("lifetimes.csv"),
            "--by",
            "grade",
            "--at",
            "5,99",
            "--json"
        ).Json["groups"]!;
        foreach (var (k, hazard) in new[] { (0, 0.03), (1, 0.12) })
        {
            var own = groups[k]!["estimates"]!;
            Assert.Equal(1 - Math.Exp(-5 * hazard), (double)own[0]!["probability"]!, 3 * (double)own[0]!["standardError"]!);
            Assert.Null(own[1]!["probability"]);
        }
    }

    [Test]
    public static void Dates_count_in_days_from_each_origin()
    {
        const string loans = "from,exit,default\n2020-01-01,2020-01-11,yes\n2021-01-01,2021-01-31,no\n";
        var step = Run.On(loans, "credit", "frequency", "{}", "--origin", "from", "--json").Json["groups"]![0]!["steps"]![0]!;
        Assert.Equal((10, 0.5), ((double)step["time"]!, (double)step["survival"]!));
        Run.On(loans, "credit", "frequency", "{}").Refused("is a date", "See --origin");
    }

    [Test("entry_time,exit,default\n1,2,1", "'entry_time' is not read")]
    [Test("entry,exit,default\n1,1,1\n0,2,0", "That loses 1 default")]
    public static void What_is_not_used_is_warned_of(string file, string warning) =>
        Assert.Contains(warning, Run.On(file, "credit", "frequency", "{}", "--json").Succeeded().Output);

    [Test]
    public static void Records_choose_their_estimator()
    {
        static double? First(FrequencyResult result) => result.Groups[0].Estimates[0].Probability;
        Assert.Equal(
            0.02,
            First(DefaultFrequency.Estimate([new DefaultCount("2024", "a", 100, 3), new DefaultCount("2025", "a", 100, 1)]))
        );
        Assert.Equal(
            0.025,
            First(DefaultFrequency.Estimate([new DefaultCount("2024", "a", 100, 3)], new() { Prior = new(2, 98) }))
        );
        Assert.Equal(0.25, First(DefaultFrequency.Estimate([new CohortCount(0, 10, 2, 4)])));
        Assert.Equal(
            0.5,
            First(
                DefaultFrequency.Estimate([new ObligorSpell(0, 1, true), new(0, 2, false), new(1, 3, false)], new() { At = [1] })
            )
        );
    }

    [Test("entry,exit,default\n0,1,1\n5,4,0", "row 2 (line 3), column 'exit': '4' is before the row's entry")]
    [Test("exit,default\n1,1\n4,2", "row 2 (line 3), column 'default': '2' is neither 1 nor 0")]
    [Test("age,obligors,defaults,withdrawals\n0,10,1,1", "there is no column 'withdrawn'")]
    [Test("obligors,defaults\n100,0.02", "'0.02' is not a count")]
    [Test("age,obligors,defaults,withdrawn\n1,10,1,1", "No cohort has obligors at the age 0")]
    [Test("age,obligors,defaults,withdrawn\n0,10,6,5", "'10' is fewer than the row's defaults and withdrawals")]
    public static void A_bad_row_is_refused(string file, string cause) =>
        Run.On(file, "credit", "frequency", "{}").Refused(cause);
}
