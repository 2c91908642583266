using NonLife.Models.Reinsurance;
using NonLife.Reinsurance;

namespace NonLife.Facade.Tests;

public static class RenewalTests
{
    private static readonly Submission Fire = Submission.Load(Repository.Example("fire.submission.json")) with
    {
        Scenarios = 200,
    };

    private static readonly Lazy<TreatyRating> Rated = new(() => Treaty.Rate(Fire));

    private static TreatyCalibration Saved => TreatyCalibration.FromJson(Rated.Value.Calibration.ToJson());

    [Test]
    public static void A_renewal_on_the_same_terms_is_the_rating_again()
    {
        var renewal = Treaty.Renew(Fire, Saved);
        Assert.All(Rated.Value.Parts, (part, k) =>
        {
            var again = renewal.Parts[k];
            Assert.Equal(
                (part.Quote!.Premium, part.Predictive.StandardError),
                (again.Quote!.Premium, again.Predictive.StandardError)
            );
            Assert.Equal(
                (part.BurningCost.CapeCod, part.Check!.ModelledClaims),
                (again.BurningCost.CapeCod, again.Check!.ModelledClaims)
            );
        });
    }

    [Test]
    public static void A_renewal_needs_no_claims_and_follows_its_own_exposure()
    {
        using var folder = new Folder();
        var lines = File.ReadAllLines(Repository.Example("fire-profile.csv"));
        folder.Write("profile.csv", string.Join("\n", [lines[0], .. lines.Skip(1).Reverse()]));
        Saved.Save(folder["saved.json"]);
        var terms = """
            { "cover": { "year": 2027, "exposure": 2.2, "index": 1.05 },
              "model": { "kind": "risk-profile", "profile": "profile.csv", "lossRatio": 0.6, "reportLag": 0.2 },
              "treaty": { "layers": [{ "retention": 5000000, "limit": 8000000 }] } }
            """;
        string[] command = ["treaty", "rate", folder.Write("renewal.json", terms), "--calibration", folder["saved.json"]];
        var part = Run.Of([.. command, "--json", "--html", folder["page.html"], "--xlsx", folder["book.xlsx"]]).Json["parts"]![
            0
        ]!;
        Assert.Equal(2, (double)part["predictive"]!["expectedLoss"]! / Rated.Value.Parts[1].Predictive.SubjectLoss, 1e-6);
        Assert.Null(part["burningCost"]!["undeveloped"]);
        folder.Write("renewal.json", terms.Replace("0.6", "0.61"));
        Run.Of(command).Refused("made against another model");
        folder.Write("renewal.json", terms.Replace("\"year\": 2027,", ""));
        Run.Of(command).Refused("'cover.year'");
    }

    [Test(26, 2.0, 1.0)]
    [Test(25, 2.01, 1.0)]
    [Test(25, 2.0, 1.2)]
    public static void A_calibration_of_another_model_is_refused(double frequency, double alpha, double ratio)
    {
        var motor = Submission.Load(Repository.Example("motor.submission.json")) with
        {
            Model = GenerativeModels.FrequencySeverity(frequency, Severities.PiecewisePareto([5e5, 1.5e6], [1.5, alpha]), ratio),
        };
        var saved = TreatyCalibration.Load(Repository.Reference("model-files/treaty-calibration-2.json"));
        Assert.Contains("another model", Assert.Throws<InputException>(() => Treaty.Renew(motor, saved)).Message);
        Assert.Contains("it has the features", Assert.Throws<InputException>(() => Treaty.Renew(Fire, saved)).Message);
    }

    [Test]
    public static void So_is_one_that_is_the_same_as_it_stands_and_moves_otherwise()
    {
        Submission Breaking(double at) =>
            Submission.Load(Repository.Example("motor.submission.json")) with
            {
                Model = GenerativeModels.FrequencySeverity(25, Severities.PiecewisePareto([5e5, at], [2, 2])),
                Scenarios = 200,
            };
        var saved = Treaty.Rate(Breaking(1.5e6)).Calibration;
        Assert.Contains("another model", Assert.Throws<InputException>(() => Treaty.Renew(Breaking(3e6), saved)).Message);
    }

    [Test]
    public static void The_order_of_classes_is_no_part_of_the_model()
    {
        KeyValuePair<string, IGenerativeModel>[] classes =
        [
            new("fire", Fire.Model),
            new("motor", GenerativeModels.FrequencySeverity(1, Severities.Pareto(3e5, 2.5), reportLag: 1)),
        ];
        var rating = Treaty.Rate(Fire with { Model = GenerativeModels.Classes(classes) });
        var renewal = Treaty.Renew(
            Fire with
            {
                Model = GenerativeModels.Classes(Enumerable.Reverse(classes)),
                ClaimsFile = null,
            },
            rating.Calibration
        );
        Assert.Equal(1, renewal.Parts[0].Quote!.Premium / rating.Parts[0].Quote!.Premium, 1e-9);
    }

    [Test("motor", "treaty-calibration-2.json")]
    [Test("liability", "treaty-calibration-long-tail-2.json")]
    public static void A_file_of_format_2_opens_whole_and_still_knows_its_model(string example, string file)
    {
        var path = Repository.Reference($"model-files/{file}");
        var saved = TreatyCalibration.Load(path);
        Assert.Equal(File.ReadAllText(path), saved.ToJson());
        var submission = Submission.Load(Repository.Example($"{example}.submission.json")) with
        {
            ClaimsFile = null,
            Scenarios = 200,
        };
        Assert.True(Treaty.Renew(submission, saved).Parts[0].Quote!.Premium > 0);
    }

    [Test]
    public static void A_file_of_format_1_prices_with_a_warning_that_its_model_is_unchecked() =>
        Assert.Contains(
            Treaty.Renew(Fire, TreatyCalibration.Load(Repository.Reference("model-files/treaty-calibration-1.json"))).Warnings,
            own => own.Message.Contains("does not record its model")
        );
}
