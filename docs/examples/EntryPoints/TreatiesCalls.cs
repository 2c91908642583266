using NonLife.Data;
using NonLife.Models.Reinsurance;
using NonLife.Reinsurance;

namespace NonLife.Examples;

/// <summary>The examples in the doc comments of these entry points, which the tests run.</summary>
public static class TreatiesCalls
{
    public static object? Rating()
    {
        var rating = Treaty.Rate(Submission.Load("docs/examples/fire.submission.json"));
        return rating;
    }

    public static object? RatingOfRecords()
    {
        var submission = new Submission
        {
            Date = new(2025, 7, 1),
            Years = [new(2024) { Threshold = 500_000 }],
            Cover = new(2026),
            Model = GenerativeModels.FrequencySeverity(frequency: 2, Severities.Pareto(500_000, alpha: 1.8)),
            Treaty = new() { Layers = [new(1_000_000, 4_000_000)] },
        };
        var claim = new ClaimValuation("C1", new(2024, 3, 1), new(2024, 3, 9), AsOf: new(2025, 6, 30), Paid: 4e5, Incurred: 9e5);
        var rating = Treaty.Rate(submission, [claim]);
        return rating;
    }

    public static object? Renewal()
    {
        var calibration = TreatyCalibration.Load("docs/examples/cedent-a.model.json");
        var rating = Treaty.Renew(Submission.Load("docs/examples/fire.submission.json"), calibration);
        return rating;
    }

    public static object? Quote()
    {
        var pricing = Treaty.Price(Submission.LoadTerms("docs/examples/tower.json"));
        return pricing;
    }

    public static object? Tail()
    {
        var tail = Treaty.Tail(Table.Read("docs/examples/large-losses.csv"), new() { Loss = "loss" });
        return tail;
    }

    public static object? Exposure()
    {
        var options = new ExposureOptions { LossRatio = 0.6, Layer = new(1_000_000, 4_000_000) };
        var rating = Treaty.Exposure(Table.Read("docs/examples/fire-profile.csv"), options);
        return rating;
    }

    public static object? ExposureOfRecords()
    {
        RiskBand[] profile =
        [
            new(2_000_000, 150_000, ExposureCurve.SwissRe(3)),
            new(8_000_000, 90_000, ExposureCurve.SwissRe(4)),
        ];
        var rating = Treaty.Exposure(profile, new() { LossRatio = 0.6, Layer = new(1_000_000, 4_000_000) });
        return rating;
    }

    public static object? Reduction()
    {
        var options = new ReductionOptions
        {
            Submission = new(2025, 7, 1),
            FirstYear = 2013,
            LastYear = 2024,
        };
        var reduced = Treaty.Reduce(Table.Read("docs/examples/liability-claims.csv"), options);
        return reduced;
    }

    public static object? ReductionOfRecords()
    {
        var claim = new ClaimValuation("C1", new(2024, 3, 1), new(2024, 3, 9), AsOf: new(2025, 6, 30), Paid: 4e5, Incurred: 9e5);
        var reduced = Treaty.Reduce(
            [claim],
            new()
            {
                Submission = new(2025, 7, 1),
                FirstYear = 2023,
                LastYear = 2024,
            }
        );
        return reduced;
    }

    public static object? Market()
    {
        string[] files = ["docs/examples/cedent-a.model.json", "docs/examples/cedent-b.model.json"];
        var priors = Treaty.Market(files.Select(TreatyCalibration.Load));
        return priors;
    }
}
