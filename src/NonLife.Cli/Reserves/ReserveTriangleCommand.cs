using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Mixtures;
using NonLife.Reports;
using NonLife.Reserves;

namespace NonLife.Cli.Reserves;

internal sealed class ReserveTriangleCommand : JobCommand
{
    private readonly Argument<string> file = Flag.File(
        "FILE",
        "A row for each cell; or without the three column flags, a triangle as in a sheet."
    );
    private readonly Flag<string?> origin = Flag.Text("--origin", "COL", "The period of accident, such as 2024 or 2024Q1.");
    private readonly Flag<string?> development = Flag.Text("--development", "COL", "The age, or the valuation date.");
    private readonly Flag<string?> amount = Flag.Text("--amount", "COL", "The cumulative amount to develop, paid or incurred.");
    private readonly Flag<bool> incremental = Flag.Switch(
        "--incremental",
        "The amounts are each period's own. An absent row is 0."
    );
    private readonly Flag<bool> listing = Flag.Switch(
        "--listing",
        "The rows are payments: --origin is the accident's date, and --development the payment's."
    );
    private readonly Flag<string?> claimId = Flag.Text(
        "--claim-id",
        "COL",
        "With --listing: the rows are valuations of these claims, with their totals so far."
    );
    private readonly Flag<DateOnly?> valuation = Flag.Optional(
        "--valuation",
        "DATE",
        "Leave out what is dated later. Default: the last diagonal.",
        Values.Date
    );
    private readonly Flag<PeriodLength?> period = Flag.Choice<PeriodLength>(
        "--period",
        "The development period, for a listing or where the cells do not tell it."
    );
    private readonly Flag<PeriodLength?> originPeriod = Flag.Choice<PeriodLength>(
        "--origin-period",
        "With --listing: the origins, if they are longer than --period."
    );
    private readonly Flag<string?> paid = Flag.Text(
        "--paid",
        "COL",
        "The payments, if --amount is incurred. The reserve is then the ultimate less these."
    );
    private readonly Flag<string?> premium = Flag.Text("--premium", "COL", "Each origin's premium.");
    private readonly Flag<string?> by = Flag.Text("--by", "COL", "Develop a triangle for each level of this column.");
    private readonly Flag<ReserveMethod?> method = Flag.Choice<ReserveMethod>(
        "--method",
        "What gives the ultimates. Default: chain-ladder."
    );
    private readonly Flag<double?> lossRatio = Flag.Optional(
        "--loss-ratio",
        "R",
        "Bornhuetter-Ferguson's expected loss ratio, such as 0.7.",
        Values.Rate
    );
    private readonly Flag<ReserveRange?> range = Flag.Choice<ReserveRange>(
        "--range",
        "What gives the quantiles and standard errors. Default: calibrated."
    );
    private readonly Flag<int?> runs = Flag.Optional(
        "--runs",
        "N",
        "The runs of --range bootstrap. Default: 10000.",
        Values.Whole
    );
    private readonly Flag<double?[]> factors = Flag.List<double?>(
        "--factors",
        "F",
        "Your own factor for each step, where auto keeps the estimate.",
        text => text is "auto" ? null : Values.Number(text)
    );
    private readonly Flag<int?> latest = Flag.Optional(
        "--latest",
        "N",
        "Estimate each factor from its latest N origins.",
        Values.Whole
    );
    private readonly Flag<ExcludedCell[]> exclude = Flag.List(
        "--exclude",
        "[SEGMENT:]ORIGIN:AGE",
        "Leave these cells out of every estimate.",
        ParseCell
    );
    private readonly Flag<(double? Factor, TailCurve? Curve)> tail = Flag.Create(
        "--tail",
        "FACTOR|exponential|inverse-power",
        "The development after the last age. Default: none.",
        ParseTail,
        default
    );
    private readonly DiscountFlag discount = new();

    public ReserveTriangleCommand()
        : base(
            "triangle",
            "Develop triangles to their reserves, with a calibrated range.",
            "docs/examples/triangle.csv --origin origin --development age --amount paid --premium premium --discount 0.03 --html reserve.html"
        ) =>
        Declare(
            [file],
            [
                origin,
                development,
                amount,
                incremental,
                listing,
                claimId,
                valuation,
                period,
                originPeriod,
                paid,
                premium,
                by,
                method,
                lossRatio,
                range,
                runs,
                factors,
                latest,
                exclude,
                tail,
                discount.Flag,
            ],
            savesModel: false
        );

    protected override IEnumerable<string?> OtherInputs(ParseResult arguments, Data.ReadOptions reading) =>
        [discount.File(arguments)];

    protected override Outcome Run(Job job)
    {
        TriangleOptions options = new()
        {
            Origin = job.Get(origin),
            Development = job.Get(development),
            Amount = job.Get(amount),
            Incremental = job.Get(incremental),
            Listing = job.Get(listing),
            ClaimId = job.Get(claimId),
            Valuation = job.Get(valuation),
            Period = job.Get(period) ?? default,
            OriginPeriod = job.Get(originPeriod) ?? default,
            Paid = job.Get(paid),
            Premium = job.Get(premium),
            By = job.Get(by),
            Method = job.Get(method) ?? default,
            LossRatio = job.Get(lossRatio),
            Range = job.Get(range) ?? default,
            Factors = job.Get(factors),
            Latest = job.Get(latest),
            Exclude = job.Get(exclude),
            Tail = job.Get(tail).Factor,
            TailCurve = job.Get(tail).Curve,
            Discount = discount.Read(job),
        };
        var table = (
            job with
            {
                Reading = job.Reading with { IsTriangle = (options.Origin ?? options.Development ?? options.Amount) is null },
            }
        ).Read(file);
        var result = Reserve.FromTriangles(
            table,
            Shared(job, options with { Runs = job.Get(runs) ?? options.Runs }),
            job.Progress,
            job.Cancellation
        );
        return new(result, result.Warnings, () => ReserveForms.Of(result), () => Report.Of(result), () => Rows(result));
    }

    /// <summary>A segment with a problem keeps one row, so that a sum over the file is not taken for the whole.</summary>
    private static RowResults Rows(TriangleReserves result) =>
        RowResults.Of(
            result.Segments.SelectMany(
                segment => segment.Origins.DefaultIfEmpty(),
                (segment, own) =>
                    new
                    {
                        segment = segment.Name,
                        origin = own?.Origin,
                        latest = own?.Latest,
                        ultimate = own?.Ultimate,
                        reserve = own?.Reserve,
                        standard_error = own?.StandardError,
                        problem = segment.Problem,
                    }
            )
        );

    private static ExcludedCell ParseCell(string text) =>
        text.Split(':') is [.. var segment, var own, var age]
            ? new(own, age, segment.Length == 0 ? null : string.Join(':', segment))
            : throw Values.Problem(text, "is not a cell such as 2021:3.");

    private static (double?, TailCurve?) ParseTail(string text) =>
        text is [>= '0' and <= '9' or '.' or '-', ..]
            ? (Values.Number(text), null)
            : (
                null,
                Values.Named(text, Enum.GetValues<TailCurve>().Cast<TailCurve?>(), curve => Flag.Hyphenated(curve.ToString()!))
            );
}
