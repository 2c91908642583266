namespace NonLife.Reports.Workbooks;

/// <summary>Gives out names that differ in more than their case, as Excel asks of sheets and as a look-up needs of headings.</summary>
internal sealed class UniqueNames(int longest = int.MaxValue, params string[] reserved)
{
    private readonly HashSet<string> taken = new(reserved, StringComparer.OrdinalIgnoreCase);

    /// <summary>The name, cut to length, and numbered if it is taken.</summary>
    public string Take(string name)
    {
        for (var number = 1; ; number++)
        {
            var suffix = number == 1 ? "" : $" ({number})";
            var candidate = (name.Length > longest - suffix.Length ? name[..(longest - suffix.Length)].TrimEnd() : name) + suffix;
            if (taken.Add(candidate))
            {
                return candidate;
            }
        }
    }
}
