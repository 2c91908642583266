using NonLife.Data;
using NonLife.Summaries;

namespace NonLife;

/// <summary>Runs a job on a table, and on request leaves out the rows that it refuses.</summary>
/// <remarks>
/// No job lists its rules twice. Each refusal names all the rows that share its fault, so the job is run again without them, once for each fault.
/// </remarks>
internal static class Screening
{
    /// <param name="table">The job's rows.</param>
    /// <param name="dropInvalid">Whether to leave invalid rows out.</param>
    /// <param name="job">Gets the rows, and the warnings so far, to which it may add.</param>
    public static T Run<T>(Table table, bool dropInvalid, Func<Table, List<ModelWarning>, T> job)
    {
        var count = table.RowCount;
        while (true)
        {
            var reasons = ByReason(table);
            try
            {
                var result = job(table, [.. reasons.Select(invalid => Warning(invalid, count))]);
                table.Source.Options.LeftOut?.AddRange(reasons);
                return result;
            }
            catch (InputException error)
                when (error.Invalid is InvalidRows invalid && invalid.Rows.Source.Identity == table.Source.Identity)
            {
                // A fault of every row is one of the column or of a setting.
                var rest = table.Without(invalid);
                if (rest.RowCount == 0 || rest.RowCount == table.RowCount)
                {
                    throw;
                }

                if (!dropInvalid)
                {
                    (error.Invalid, error.Setting) = (
                        invalid with
                        {
                            IsOffered = true,
                        },
                        error.Setting ?? nameof(JobOptions.DropInvalid)
                    );
                    throw;
                }

                table.Source.ForgetCounts();
                table = rest;
            }
        }
    }

    /// <summary>Whether the job that raised the error would leave its rows out if asked.</summary>
    public static bool OffersToDrop(InputException error) => error.Invalid is InvalidRows { IsOffered: true };

    /// <summary>Works on each group of rows. A fault in one is sought again in the whole table, so that its count is the file's.</summary>
    public static T[] ByGroup<T>(Table table, string? column, Func<(string Name, Table Rows), int, T> work, Action<Table> check)
    {
        var groups = table.Groups(column);
        try
        {
            return [.. groups.Select(work)];
        }
        catch (InputException error) when (error.Rows.Count > 0 && groups.Length > 1)
        {
            check(table);
            throw;
        }
    }

    private static InvalidRows[] ByReason(Table table) =>
        [
            .. table
                .Source.LeftOut.GroupBy(invalid => invalid.Reason)
                .Select(alike => alike.First() with { Rows = alike.First().Rows.Joined(alike.Skip(1).Select(own => own.Rows)) }),
        ];

    private static ModelWarning Warning(InvalidRows invalid, int count) =>
        new(
            WarningKind.RowsLeftOut,
            $"Left out {Wording.Count(invalid.Rows.RowCount, "invalid row")} of {Show.Plain(count)}, the first being row {invalid.Rows.RowNumber(0)}: {invalid.Reason}. "
                + "The result takes no account of such rows."
        );
}
