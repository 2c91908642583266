using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>What a claim like each row costs under the severity model, and the expected square of that, for the reserve in money.</summary>
internal sealed record ClaimCosts(ImmutableArray<double> PerClaim, Lazy<double[]> Squares, IReadOnlyList<ModelWarning> Warnings)
{
    /// <summary>The columns of deductibles and limits that the reserve reads.</summary>
    public static IEnumerable<string> CoverColumns(Table claims, MixtureModel model, IbnrOptions options) =>
        CoversOf(claims, model, options).Columns.Select(term => term.Text).Where(claims.Has);

    /// <summary>The columns of the claims that the reserve needs in every row.</summary>
    public static IEnumerable<NeededColumn> Columns(Table claims, IbnrOptions options)
    {
        if (options.Severity is not { } model)
        {
            return [];
        }

        Severity.CheckSubject(model);
        var covers = CoversOf(claims, model, options);
        var stored = covers.Columns.Where(term => term.Text != options.Deductible && term.Text != options.Limit);
        return stored.FirstOrDefault(term => !claims.Has(term.Text)) is { } absent
            ? throw claims.Source.Error(
                $"the severity model was fitted with the column {Wording.Quote(absent.Text)}, which is not here. "
                    + "Name its column, or give one amount for all claims.",
                absent.Text,
                absent.Setting
            )
            : [.. NeededColumn.All(Design.ColumnsOf(model.Design.Formula)), .. covers.Needed];
    }

    public static ClaimCosts? Of(Table claims, IbnrOptions options, Execution execution)
    {
        if (options.Severity is not { } model)
        {
            return null;
        }

        var covers = CoversOf(claims, model, options).Read();
        var covariates = model.Design.Bind(claims);
        var costs = MixtureCore.Pricing.costsOf(execution, model.Mixture, covers.Freeze(), covariates);
        List<ModelWarning> warnings = [.. model.LastingWarnings, .. model.CheckRange(claims)];
        if (covers.Any(cover => cover.Lower < model.Training.Observed.Lower))
        {
            var message = "Some claims have a smaller deductible than any that the model saw, so their cost is extrapolated.";
            warnings.Add(new(WarningKind.Extrapolation, message));
        }

        var unpaid = Unpaid(claims, model.Training.Severity, options.Deductible, covers, warnings);
        return new(
            [.. costs.Select((cost, row) => unpaid.Contains(row) ? 0 : cost)],
            new(() =>
                [
                    .. MixtureCore
                        .Pricing.squaredCostsOf(execution, model.Mixture, covers.Freeze(), covariates, costs)
                        .Select((square, row) => unpaid.Contains(row) ? 0 : square),
                ]
            ),
            [.. Interop.Within("Severity model: ", warnings)]
        );
    }

    private static Covers CoversOf(Table claims, MixtureModel model, IbnrOptions options) =>
        new(claims, options.Deductible ?? model.Training.Severity?.Deductible, options.Limit ?? model.Training.Severity?.Limit);

    /// <summary>The rows whose loss is known not to exceed the deductible. The claims that they stand for pay nothing either.</summary>
    private static HashSet<int> Unpaid(
        Table claims,
        SeverityColumns? fitted,
        string? deductible,
        MixtureCore.Interval[] covers,
        List<ModelWarning> warnings
    )
    {
        var isOtherDeductible =
            deductible is not null && !deductible.Equals(fitted?.Deductible, StringComparison.OrdinalIgnoreCase);
        var amount = fitted?.Loss ?? (isOtherDeductible ? null : fitted?.Payment);
        int[] known = amount is not null && claims.Has(amount) ? claims.PresentRows(amount) : [];
        if (known.Length < claims.RowCount && (isOtherDeductible || fitted?.RowsUnderDeductible > 0))
        {
            var message =
                $"The reserve takes {Wording.Count(claims.RowCount - known.Length, "claim")} of unknown size to exceed "
                + "the deductible. If claims under it are reported too, the reserve is too high.";
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        var amounts = known.Length > 0 ? claims.Where(known.ToHashSet().Contains).Numbers(amount!) : [];
        HashSet<int> unpaid = [.. known.Where((row, k) => amounts[k] <= (fitted!.Loss is null ? 0 : covers[row].Lower))];
        if (unpaid.Count > 0)
        {
            var message =
                $"In {Wording.Count(unpaid.Count, "row")} the loss is at or under its deductible. "
                + "Such claims count in the IBNR, and add nothing to the reserve.";
            warnings.Add(new(WarningKind.RowsLeftOut, message));
        }

        return unpaid;
    }
}
