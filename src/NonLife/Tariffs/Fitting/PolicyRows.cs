using System.Text;
using NonLife.Data;
using NonLife.Statistics;

namespace NonLife.Tariffs;

/// <summary>Policies with their exposure and claims.</summary>
internal sealed record PolicyRows(Table Table, ClaimsExperience Experience)
{
    /// <summary>Reads and checks the rows that add something.</summary>
    public static PolicyRows Read(Table table, TariffOptions options, List<ModelWarning> warnings)
    {
        CheckColumns(table, options);
        if (options.DropIncomplete)
        {
            table = RowFilter.Complete(
                table,
                NeededColumn.All([options.Exposure, .. options.Formulas.SelectMany(Design.ColumnsOf)]),
                warnings
            );
        }

        table.RequireZerosWritten(options.Claims, "no claim");
        var (exposures, claims) = (table.Numbers(options.Exposure), table.Numbers(options.Claims));
        var amounts = Amounts(table, options.Amount, claims);
        var exposed = RowFilter.WithoutEmpty(
            table,
            row => exposures[row] == 0 && claims[row] == 0 && amounts[row] == 0,
            $"the exposure {Wording.Quote(table.Find(options.Exposure).Name)} is 0"
        );
        if (exposed != table)
        {
            return Read(exposed, options, warnings);
        }

        var experience = Interop.OnTable(
            table,
            field =>
                field switch
                {
                    "Exposure" => options.Exposure,
                    "Claims" => options.Claims,
                    _ => options.Amount,
                },
            () => Ratemaking.experience(exposures.Freeze(), claims.Freeze(), amounts.Freeze())
        );
        if (Array.FindIndex(claims, count => !double.IsInteger(count)) is >= 0 and var first)
        {
            warnings.Add(
                new(
                    WarningKind.DoubtfulInput,
                    $"In row {table.RowNumber(first)}, the number of claims {Wording.Quote(table.Text(options.Claims, first))} is not whole. "
                        + $"Developed counts will do, but check that {Wording.Quote(options.Claims)} holds counts, and no rate or amount."
                )
            );
        }

        return new(table, experience);
    }

    /// <summary>For each row, whether it is held out. A share goes by the row's place in the file, so that leaving one out moves no other.</summary>
    public bool[] HeldOut(string holdout, int seed)
    {
        ColumnOrAmount setting = new(Table, holdout, nameof(TariffOptions.Holdout));
        bool[] flags;
        if (setting.IsColumn)
        {
            Table.RequireZerosWritten(holdout, "a policy that is fitted");
            flags = Covariates.IsCategory(Table, holdout)
                ? Table.Flags(holdout)
                : Array.ConvertAll(setting.Read(), value => value != 0);
        }
        else
        {
            flags =
                Cells.TryNumber(Encoding.UTF8.GetBytes(holdout), out var share) && share is > 0 and < 1
                    ? Array.ConvertAll(Table.SourceRows, place => Ratemaking.isHeldOut(seed, share, place))
                    : throw new InputException(
                        $"The share to hold out must lie between 0 and 1, such as 0.25, but is {Wording.Quote(holdout)}."
                    )
                    {
                        Setting = setting.Setting,
                    };
        }

        return flags.Contains(true) && flags.Contains(false)
            ? flags
            : throw Table.Source.Error(
                $"{Wording.Quote(holdout)} holds out {(flags[0] ? "every" : "no")} row. A column holds out the rows that are not 0.",
                setting: setting.Setting
            );
    }

    public PolicyRows Where(Func<int, bool> keep)
    {
        var rows = Table.RowsWhere(keep);
        return new(Table.Select(rows), Experience.Select(rows));
    }

    private static void CheckColumns(Table table, TariffOptions options)
    {
        Column[] roles = [table.Find(options.Exposure), table.Find(options.Claims), table.Find(options.Amount)];
        if (table.RowCount == 0 || roles.Distinct().Count() < roles.Length)
        {
            throw table.Source.Error(
                table.RowCount == 0
                    ? "there are no rows."
                    : "the exposure, the claims and the amount each need a column of their own."
            );
        }

        if (options.Formulas.SelectMany(Design.ColumnsOf).Select(table.Find).FirstOrDefault(roles[1..].Contains) is { } outcome)
        {
            throw table.Source.Error(
                $"the column {Wording.Quote(outcome.Name)} is what the tariff predicts, so it cannot be a rating factor.",
                outcome.Name,
                nameof(TariffOptions.Formula)
            );
        }
    }

    /// <summary>A join of policies and claims leaves the amount blank where there is no claim.</summary>
    private static double[] Amounts(Table table, string name, double[] claims)
    {
        var blanks = table.MissingRows(name);
        if (blanks.Length == 0)
        {
            return table.Numbers(name);
        }

        // Leaving these out would lower the frequency.
        if (Array.FindAll(blanks, row => claims[row] != 0) is [_, ..] unknown)
        {
            throw table.Refuse(
                unknown,
                name,
                "the amount",
                new("is missing, yet the policy has a claim", ". Give its estimate, or 0 if it cost nothing.")
                {
                    HasMeaning = true,
                }
            );
        }

        table.NoteRows(blanks, $"{Wording.Quote(table.Find(name).Name)} is blank", "They have no claim, so it is read as 0.");
        return Array.ConvertAll(table.OptionalNumbers(name), amount => amount ?? 0);
    }
}
