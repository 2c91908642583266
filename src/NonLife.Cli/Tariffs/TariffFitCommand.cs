using System.CommandLine;
using NonLife.JsonForms;
using NonLife.Reports;
using NonLife.Tariffs;

namespace NonLife.Cli.Tariffs;

internal sealed class TariffFitCommand : JobCommand
{
    private readonly Argument<string> policies = Flag.File("POLICIES", "A table with a row for each policy and period.");
    private readonly Flag<string?> exposure = Flag.Text("--exposure", "COL", "The exposure, such as years in force.").Required();
    private readonly Flag<string?> claims = Flag.Text("--claims", "COL", "The number of claims.").Required();
    private readonly Flag<string?> amount = Flag.Text("--amount", "COL", "The total amount of the policy's claims.").Required();
    private readonly Flag<string?> formula = Flag.Text(
        "--formula",
        "F",
        "The rating factors, such as \"spline(age, 4) + region + random(make)\". Default: one rate for all."
    );
    private readonly Flag<string?> severityFormula = Flag.Text(
        "--severity-formula",
        "F",
        "The severity's rating factors. Default: --formula."
    );
    private readonly Flag<TariffMethod?> method = Flag.Choice<TariffMethod>("--method", "Default: frequency-severity.");
    private readonly Flag<double?> power = Flag.Optional(
        "--power",
        "P",
        "The power of Tweedie's variance, between 1 and 2. Default: 1.5.",
        Values.Number
    );
    private readonly Flag<string?> holdout = Flag.Text(
        "--holdout",
        "SHARE|COL",
        "Leave a random share of the policies out of the fit, or those that are not 0 in a column, and score the tariff on them."
    );
    private readonly Flag<bool> rebalance = Flag.Switch(
        "--rebalance",
        "Scale the base rate so that the fitted policies' premiums add up to their amounts."
    );
    private readonly Flag<string?> tables = Flag.Text("--tables", "FILE", "Write the base rate and the rating tables as CSV.");
    private readonly Flag<bool> dropIncomplete = Flag.Switch(
        "--drop-incomplete",
        "Leave out rows that miss their exposure or a rating factor, and count them."
    );

    public TariffFitCommand()
        : base(
            "fit",
            "Fit a base rate and relativities to policies and their claims.",
            "docs/examples/motor.csv --exposure exposure --claims claims --amount amount --formula \"spline(age, 3) + region + vehicle + random(make)\" --severity-formula vehicle --holdout 0.25 --save tariff.model.json"
        ) =>
        Declare(
            [policies],
            [exposure, claims, amount, formula, severityFormula, method, power, holdout, rebalance, tables, dropIncomplete],
            savesModel: true
        );

    protected override string? OwnOutput(ParseResult arguments) => tables.Read(arguments);

    protected override Outcome Run(Job job)
    {
        var options = Shared(
            job,
            new TariffOptions
            {
                Exposure = job.Get(exposure)!,
                Claims = job.Get(claims)!,
                Amount = job.Get(amount)!,
                Formula = job.Get(formula) ?? "",
                SeverityFormula = job.Get(severityFormula),
                Method = job.Get(method) ?? default,
                Power = job.Get(power),
                Holdout = job.Get(holdout),
                Rebalance = job.Get(rebalance),
                DropIncomplete = job.Get(dropIncomplete),
            }
        );
        var fit = Tariff.Fit(job.Read(policies), options, job.Progress, job.Cancellation);
        return new(fit, fit.Warnings, () => TariffForms.Of(fit), () => Report.Of(fit), () => Rows(fit, options, job.Cancellation))
        {
            Converged = fit.Model.NamedParts.All(own => own.Part.Converged),
            Model = fit.Model.ToJson,
            OwnOutput = fit.WriteTables,
        };
    }

    private static RowResults Rows(TariffFit fit, TariffOptions options, CancellationToken cancellationToken)
    {
        var (table, heldOut) = fit.Rows;
        var prices = Tariff.Price(fit.Model, table.Afresh().Aside(), new() { Threads = options.Threads }, cancellationToken);
        var columns = TariffPriceCommand.Columns(fit.Model, prices);
        return new(table, heldOut is null ? columns : [.. columns, ("held_out", row => heldOut[row] ? 1 : 0)]);
    }
}
