using System.Numerics;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Facade.Tests;

/// <summary>Random losses given default, merged loans, a calibration's range and factors of one's own, through the facade.</summary>
public static class LoanBookTests
{
    private const string Loans =
        "obligor,exposure,lgd,lgd_sd,pd,economy,property\nA,100,0.5,0.2,0.02,0.5,0\nB,300,0.4,0,0.01,0.2,0.3\n";

    private static readonly Obligor[] Retail =
    [
        .. Enumerable.Range(1, 200).Select(n => new Obligor($"B{n}", 1000, 1, 0.02) { Cluster = "retail" }),
    ];

    [Test("C,50,0.5,0.5,0.02,0,0", "", "row 3 (line 4), column 'lgd_sd': '0.5' is too large a standard deviation")]
    [Test("C,50,1,0.01,0.02,0,0", "", "cannot vary")]
    [Test("C,50,0.5,-0.1,0.02,0,0", "", "row 3 (line 4), column 'lgd_sd': '-0.1' is negative")]
    [Test("C,50,0.01,0,0.02,0,0", "--lgd-sd 0.2 --drop-invalid", "row 3 (line 4)")]
    [Test(
        "A,50,0.5,0,3,0,0",
        "--merge-obligors --drop-invalid",
        "row 3 (line 4), column 'pd': '3' is above 1, so the row is a pool"
    )]
    [Test("C,50,0.5,0,0.02,0,0", "--confidence 0.8", "--bootstrap")]
    public static void A_bad_loan_is_refused_with_its_row(string row, string flags, string cause) =>
        Run.On(Loans + row, [.. CreditSamples.LossCommand("{}"), .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries)])
            .Refused(cause);

    [Test]
    public static void A_blank_deviation_is_a_fixed_loss_and_one_value_serves_all_rows()
    {
        string Levels(Run run) => run.Json["levels"]!.ToString();
        string[] command = [.. CreditSamples.LossCommand("{}"), "--json"];
        Assert.Equal(Levels(Run.On(Loans, command)), Levels(Run.On(Loans.Replace("lgd_sd", "Lgd Sd"), command)));
        Assert.Equal(
            Levels(Run.On(Loans, command)),
            Levels(Run.On(Loans.Replace("0.4,0,", "0.4,,"), command).Noted("fixed loss"))
        );
        Assert.Equal(
            Levels(Run.On(Loans.Replace("0.4,0,", "0.4,0.2,"), command)),
            Levels(Run.On(Loans, [.. command, "--lgd-sd", "0.2"]))
        );
    }

    [Test]
    public static void A_deviation_under_another_name_is_pointed_out() =>
        Assert.Contains(
            "'lgd_std' is not read",
            Run.On(
                "cluster,exposure,lgd,lgd_std\nretail,1,0.5,0.2\n",
                CreditSamples.LossCommand("{}", Repository.Example("factors.model.json"))
            ).Output
        );

    [Test]
    public static void A_deviation_that_is_not_a_number_is_refused() =>
        Assert.Equal(
            1,
            Assert
                .Throws<InputException>(() =>
                    CreditRiskPlus.Loss([new Obligor("A", 1, 0.5, 0.1) { LgdSd = double.NaN }], new FactorModel([]))
                )
                .Row
        );

    [Test]
    public static void Merged_loans_are_one_debtor_and_keep_their_rows()
    {
        FactorModel none = new([]);
        Obligor[] loans = [new("A", 100, 0.5, 0.02), new("B", 70, 1, 0.05), new("A", 300, 0.5, 0.04)];
        var merged = CreditRiskPlus.Loss(loans, none, new() { MergeObligors = true });
        Assert.Equal(
            CreditRiskPlus.Loss([new Obligor("A", 400, 0.5, 0.035), loans[1]], none).Levels[0].ExpectedShortfall,
            merged.Levels[0].ExpectedShortfall,
            1e-9
        );
        Assert.Equal(["A", "B"], merged.Contributions.Select(debtor => debtor.Name));
        Assert.Equal(merged.Contributions[0].ExpectedShortfall[0] * 6 / 7, merged.Loans[2].ExpectedShortfall[0], 1e-9);
        Assert.Contains("The pd differs between the loans of 1 debtor, such as 'A'", merged.Warnings[0].Message);
    }

    [Test]
    public static void A_bootstrap_gives_the_loss_a_range_that_is_wider_on_a_short_history_and_survives_saving()
    {
        var history = Table.Read(Repository.Example("defaults.csv"));
        FactorModel Calibrated(int quarters, int threads) =>
            CreditRiskPlus
                .Calibrate(
                    history.Where(row => row < 4 * quarters),
                    new()
                    {
                        PeriodsPerHorizon = 4,
                        Bootstrap = 40,
                        Threads = threads,
                    }
                )
                .Model;
        double Width(FactorModel model)
        {
            var loss = CreditRiskPlus.Loss(Retail, model, new() { Levels = [0.999] });
            var range = loss.CalibrationRange!.Levels[0].ExpectedShortfall;
            Assert.InRange(loss.Levels[0].ExpectedShortfall, range.Lower * 1.001, range.Upper / 1.001);
            return range.Upper / range.Lower;
        }

        var whole = Calibrated(80, 1);
        Assert.InRange(Width(Calibrated(12, 1)), Width(whole), 3);
        Assert.Equal(Width(whole), Width(FactorModel.FromJson(Calibrated(80, 3).ToJson())));
        Assert.Null(CreditRiskPlus.Loss(Retail, CreditSamples.Calibration.Model).CalibrationRange);
    }

    [Test]
    public static void Without_a_factor_the_range_reaches_only_upward_and_a_coarse_unit_does_not_widen_it()
    {
        var steady = Enumerable.Range(2000, 20).Select(year => new DefaultCount($"{year}", "retail", 100, 1 + year % 2));
        var model = CreditRiskPlus.Calibrate(steady, new() { PeriodsPerHorizon = 1, Bootstrap = 40 }).Model;
        var loss = CreditRiskPlus.Loss(Retail, model);
        Assert.Equal(loss.Levels[0].ExpectedShortfall, loss.CalibrationRange!.Levels[0].ExpectedShortfall.Lower, 1e-6);
        Assert.Equal(
            loss.CalibrationRange.Levels,
            CreditRiskPlus.Loss(Retail, model, new() { Unit = 3000 }).CalibrationRange!.Levels
        );
        Assert.Contains(loss.Warnings, warning => warning.Message.Contains("under 10 defaults"));
    }

    [Test]
    public static void A_file_of_format_2_opens_whole()
    {
        var path = Repository.Reference("model-files/credit-factors-2.json");
        var model = FactorModel.Load(path);
        Assert.Equal(File.ReadAllText(path), model.ToJson());
        Assert.Equal(40, CreditRiskPlus.Loss(Retail, model).CalibrationRange!.Refits);
    }

    [Test]
    public static void A_file_of_format_1_gives_probabilities_from_its_intensities_with_a_warning()
    {
        var path = Repository.Reference("model-files/credit-factors-1.json");
        var model = FactorModel.Load(path);
        var cluster = model.Clusters[0];
        var survival = model
            .Factors.Zip(cluster.Loadings, (factor, weight) =>
                Math.Pow(1 + factor.Variance * cluster.Intensity * weight, -1 / factor.Variance)
            )
            .Aggregate(Math.Exp(-cluster.Intensity * (1 - cluster.Loadings.Sum())), (product, term) => product * term);
        var json = Run.On(
            $"cluster,exposure,lgd\n{cluster.Name},1,1\n",
            [.. CreditSamples.LossCommand("{}", path), "--json"]
        ).Json;
        Assert.Equal(1 - survival, (double)json["expectedDefaults"]!, 1e-12);
        Assert.Contains("Calibrate again", json["warnings"]!.ToString());
    }

    [Test]
    public static void A_factor_takes_a_law_from_C_sharp_and_is_then_not_saved()
    {
        FactorModel model = new([RiskFactor.Of("economy", new Uniform())]);
        Obligor[] pool = [new("pool", 1, 1, 5) { Weights = new Dictionary<string, double> { ["economy"] = 1 } }];
        Assert.Equal((1 - Math.Exp(-10)) / 10, CreditRiskPlus.Loss(pool, model).Probabilities[0], 1e-12);
        Assert.Contains("cannot be saved", Assert.Throws<InputException>(model.ToJson).Message);
    }

    /// <summary>Uniform from 0 to 2.</summary>
    private sealed class Uniform : Models.Credit.IFactorLaw
    {
        public double Variance => 1.0 / 3;

        public Complex LogGenerating(Complex q) =>
            q.Magnitude < 1e-4 ? q + q * q / 6 : Complex.Log((Complex.Exp(2 * q) - 1) / (2 * q));

        public double Sample(RandomStream stream) => 2 * RandomStreamModule.uniform(stream, 0);
    }
}
