using System.Text;
using NonLife.Mixtures;

namespace NonLife.Tariffs;

/// <summary>How policies are priced from a tariff. Each text names a column, or gives one amount for all rows.</summary>
public sealed record TariffPriceOptions : JobOptions
{
    /// <summary>The exposure. Null takes the column that the tariff was fitted to, or without it 1, with a warning.</summary>
    public string? Exposure { get; init; }

    /// <summary>A model of ground-up claim sizes, in the place of the tariff's own severity. Deductibles and limits need one.</summary>
    public MixtureModel? Severity { get; init; }

    /// <summary>The deductible of each claim. Null takes the severity model's column if the table has it, and otherwise none.</summary>
    public string? Deductible { get; init; }

    /// <summary>The cap on each ground-up loss, where a blank is none. Null takes the severity model's column if the table has it.</summary>
    public string? Limit { get; init; }

    /// <summary>The deductible above which the tariff's claims were counted. Null takes them as ground-up counts, with a warning.</summary>
    public string? CountedAbove { get; init; }

    internal void Check(TariffModel model)
    {
        if (Severity is null && (Deductible ?? Limit ?? CountedAbove) is not null)
        {
            throw new InputException(
                "A tariff knows the mean amount of a claim alone. To price a deductible or a limit, give a model of claim sizes from 'severity fit'."
            )
            {
                Setting = nameof(Severity),
            };
        }

        if (Severity is not null && model.Method == TariffMethod.Tweedie)
        {
            throw new InputException(
                "A Tweedie tariff has no frequency to multiply a severity model by. Fit frequency and severity."
            )
            {
                Setting = nameof(Severity),
            };
        }
    }

    /// <inheritdoc/>
    protected override bool PrintMembers(StringBuilder builder) => OptionText.Append(builder, base.PrintMembers(builder), this);
}
