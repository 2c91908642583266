namespace NonLife.Data;

/// <summary>What reading has inferred or passed over, each thing once and in order. It is thread-safe.</summary>
internal sealed class NoteList
{
    private readonly List<string> notes = [];
    private readonly Lock guard = new();

    public void Add(string note)
    {
        lock (guard)
        {
            if (!notes.Contains(note))
            {
                notes.Add(note);
            }
        }
    }

    public string[] ToArray()
    {
        lock (guard)
        {
            return [.. notes];
        }
    }
}
