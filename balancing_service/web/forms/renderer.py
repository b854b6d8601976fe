from django.forms.renderers import DjangoTemplates


class FormRenderer(DjangoTemplates):
    """Gives every form, Django's own included, the same markup."""

    form_template_name = "web/forms/form.html"
    field_template_name = "web/forms/field.html"
